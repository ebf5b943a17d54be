"""Programmes that soak, dry or tumble for longer than the longest pause, with the form's defaults and holding on."""

import random
from dataclasses import replace
from datetime import UTC, time, timedelta

import pytest

from peakless.demo.house import Machine, machine
from solver_core.control.context import ControlContext
from solver_core.control.devices.base.reading import DeviceReading
from solver_core.control.devices.base.wishes import Mode
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.watched.watched import WatchedAppliance
from solver_core.forecasting.profiles import Profile, RunHistory
from solver_core.model import HOUR, MINUTE
from tests.recordings import phases, single_runs

from .rig import MIDNIGHT

MACHINE = Programme(
    name="It", power_kw=0.5, duration=2 * HOUR, finish_by=time(7), has_switch=True, has_meter=True, holds=True
)
OVEN = WatchedAppliance(name="Oven", power_kw=2, duration=HOUR, has_meter=True)
WASH = (15, 2000), (90, 45), (15, 2000)
PUMP = 1.5, 35


class Bench:
    """Plays loads to an appliance that has no plan. So a draw that it would hold shows as a request, and goes on."""

    def __init__(self, device=MACHINE, seconds=30):
        self.device, self.state, self.now = device, device.initial(), MIDNIGHT
        self.notices, self.would_hold, self._seconds = [], False, seconds
        self.play(machine((1, 2)))

    def play(self, load, *, then_minutes=0, unseen=(0, 0)):
        """Run a load to its end, and rest. `unseen` is the span of its minutes in which Home Assistant is down."""
        load.start()
        began_at, rest = self.now, then_minutes * 60
        while load.is_running or rest > 0:
            rest -= self._seconds * (not load.is_running)
            self.now += timedelta(seconds=self._seconds)
            reading = DeviceReading(True, load.run(self._seconds, powered=True) / 1000, self.now)
            if not unseen[0] <= (self.now - began_at) / MINUTE < unseen[1]:
                step = self.device.step(self.state, reading, ControlContext(self.now, UTC))
                self.state = step.state
                self.notices += step.notices
                self.would_hold |= self.device is not OVEN and self.state.run.live_since is not None
        return self

    def run(self, load, **options):
        """Play a load that its owner wants now."""
        self.state = self.device.with_mode(self.state, Mode.RUN_NOW, ControlContext(self.now, UTC))
        return self.play(load, **{"then_minutes": 30} | options)

    @property
    def runs(self):
        return self.device.history(self.state).runs


@pytest.mark.parametrize(
    "programme",
    [
        pytest.param([*WASH, (100, 0.8), PUMP], id="dries"),
        pytest.param([*WASH, (200, 0.8), PUMP], id="dries for hours"),
        pytest.param([*WASH, (60, 0.8), (8, 40), (60, 0.8), PUMP], id="dries with a fan"),
        pytest.param([(15, 2000), (300, 45), (15, 2000), (100, 0.8), PUMP], id="is far longer than typed"),
        pytest.param([(60, 2400), *[(25, 2), (0.5, 250)] * 12], id="tumbles against creases"),
    ],
)
def test_what_follows_the_work_is_neither_held_nor_a_second_run(programme):
    bench = Bench().run(machine(*programme))
    assert (bench.would_hold, bench.notices, bench.state.phase) == (False, ["started", "finished"], "done")


@pytest.mark.parametrize("seed", range(12))
def test_no_programme_is_held_after_a_pause_of_up_to_two_hours_whatever_was_missed(seed):
    rng = random.Random(seed)
    programme = [(rng.uniform(12, 150), 2000)]
    for _ in range(rng.randint(1, 3)):
        programme += [(rng.uniform(15, 120), 0.8), (rng.choice([1, 2, 8, 40]), rng.choice([35, 140, 300, 2000]))]
    down_at = rng.uniform(1, sum(minutes for minutes, _ in programme))
    bench = Bench(seconds=60).run(machine(*programme), unseen=(down_at, down_at + rng.choice([0, 4, 30])))
    assert not bench.would_hold, programme


def test_a_programme_that_soaks_after_its_first_two_minutes_is_not_held_then():
    assert not Bench().run(machine((2, 150), (130, 1), (30, 2000))).would_hold


def test_a_programme_that_began_unseen_is_not_held_after_its_soak():
    assert not Bench().play(machine((20, 2000), (90, 1), (30, 2000)), unseen=(0, 30)).would_hold


def test_a_request_during_the_drying_does_not_get_the_last_pump_held():
    bench = Bench().run(machine(*WASH))
    bench.state = MACHINE.requested(bench.state, None, ControlContext(bench.now, UTC))
    bench.play(machine((20, 0.8), (3, 35)), then_minutes=10)
    assert (bench.would_hold, bench.notices, bench.state.phase) == (False, ["started", "finished"], "waiting")


def test_a_run_that_was_stored_as_done_still_protects_its_last_pump():
    bench = Bench().run(machine(*WASH))
    bench.state = MACHINE.resumed(replace(bench.state, worked_at=None))
    assert not bench.play(machine((30, 0.8), PUMP)).would_hold


def test_the_drying_is_learned_and_the_next_run_is_finished_only_after_it():
    bench = Bench().run(machine(*WASH, (100, 0.8), PUMP))
    assert [round(run.length / MINUTE) for run in bench.runs] == [221]
    assert bench.run(machine(*WASH, (100, 0.8)), then_minutes=0).state.phase == "running"
    assert bench.play(machine(PUMP), then_minutes=21).notices == ["started", "finished"] * 2


@pytest.mark.parametrize(("rest_minutes", "is_held"), [(60, False), (140, True)])
def test_the_next_load_is_a_run_of_its_own_or_is_held_once_no_programme_can_be_resting(rest_minutes, is_held):
    bench = Bench().run(machine(*WASH), then_minutes=rest_minutes).play(machine((1, 35), (0.75, 2000)))
    assert (bench.would_hold, bench.notices.count("started")) == (is_held, 1 if is_held else 2)


@pytest.mark.parametrize(("device", "false_watts"), [(replace(MACHINE, holds=False), 6553.5), (OVEN, 20_000)])
def test_a_power_that_the_appliance_cannot_draw_is_not_learned(device, false_watts):
    bench = Bench(OVEN if device is OVEN else device)
    (run,) = bench.play(machine((20, 1000), (2, false_watts), (38, 1000)), then_minutes=30).runs
    assert run.kwh == pytest.approx(1, rel=0.02)


def test_a_stored_run_with_a_false_power_is_dropped():
    true, false = Profile(HOUR, (1.0, 1.0)), Profile(HOUR, (1.0, 13.0))
    state = replace(MACHINE.initial(), history=RunHistory(Profile(2 * HOUR, (0.5,)), (true, false)))
    assert MACHINE.resumed(state).history.runs == (true,)


@pytest.mark.parametrize("kind", ["dishwasher", "washer", "dryer"])
def test_a_real_cycle_with_a_long_drying_added_is_one_run(real_data, kind):
    rows = [row for row in single_runs(real_data) if row["kind"] == kind]
    assert rows
    for row in rows:
        recorded = phases(real_data / "data" / "appliances" / row["file"], from_first_draw=True)
        bench = Bench(seconds=20).run(Machine([*recorded, (70 * 60, 0.8), (90, 35)]))
        assert (bench.would_hold, bench.notices) == (False, ["started", "finished"]), row["file"]
