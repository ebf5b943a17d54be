"""What an appliance learns from the readings of its plug, and what the plan makes of it."""

from dataclasses import replace
from datetime import UTC, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from peakless.demo.house import machine
from solver_core.control.context import ControlContext
from solver_core.control.devices.base.reading import DeviceReading
from solver_core.control.devices.base.wishes import Mode
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.watched.watched import WatchedAppliance
from solver_core.forecasting.profiles import REMEMBERED_RUNS, Profile, RunHistory
from solver_core.model import HOUR, MINUTE, Horizon
from solver_core.model.clock import slot_start

from .rig import MIDNIGHT, PlugRig

PLUG = {"has_switch": True, "has_meter": True}
WASHER = Programme(name="Washer", power_kw=0.5, duration=2 * HOUR, finish_by=time(6), **PLUG)
OVEN = WatchedAppliance(name="Oven", power_kw=2, duration=HOUR, has_meter=True)
COTTON = (15, 2000), (45, 200)
ECO = (30, 1000), (150, 100)
AWAY, OFF = "away", "off"


class ShownPlug:
    """Reports every half minute. Nothing is planned."""

    def __init__(self, device=WASHER):
        self.device, self.state, self.context = device, device.initial(), ControlContext(MIDNIGHT, UTC)

    def show(self, *phases):
        for minutes, watts in phases:
            reading = {AWAY: DeviceReading(), OFF: DeviceReading(False, 0.0)}.get(watts) or DeviceReading(
                True, watts / 1000
            )
            for _ in range(round(minutes * 2)):
                self.state = self.device.step(self.state, reading, self.context).state
                self.context = replace(self.context, now=self.context.now + timedelta(seconds=30))
        return self

    def run(self, *phases):
        self.show((1, 3), *phases, (22, 3))
        return self

    def rest(self):
        self.context = replace(self.context, now=self.context.now + 5 * HOUR)
        return self.show((21, 3))

    @property
    def view(self):
        return self.device.view(self.state, self.context)

    @property
    def learned(self):
        return tuple(self.view.details.values())

    @property
    def job(self):
        horizon = Horizon(slot_start(self.context.now), 15, 96, self.context.now)
        (job,) = self.device.demand(self.state, horizon, self.context).jobs
        return job


def flat(minutes, kwh):
    return Profile(minutes * MINUTE, (kwh * 60 / minutes,))


def history_of(*runs):
    return RunHistory(flat(120, 1), tuple(flat(*run) for run in runs))


def about(minutes, kwh, runs=1):
    return minutes, pytest.approx(kwh, abs=0.002), runs


def test_the_typed_values_hold_until_a_run_has_been_seen():
    plug = ShownPlug()
    assert plug.learned == about(120, 1, 0)
    assert plug.run(*COTTON).learned == about(60, 0.65)
    plug.state = WASHER.requested(plug.state, None, plug.context)
    assert (plug.job.profile_kw, plug.job.run_minutes) == (pytest.approx((2, 0.2, 0.2, 0.2)), 60)


def test_a_soak_is_part_of_the_run_and_standby_is_not():
    assert ShownPlug().run((20, 2000), (15, 3), (30, 300)).learned == about(65, 0.817)


def test_anti_crease_tumbling_is_no_part_of_the_run():
    assert ShownPlug().run((50, 2400), *[(4.5, 3), (0.5, 200)] * 12).learned == about(50, 2)


def test_rinses_in_bursts_are_part_of_the_run():
    assert ShownPlug().run((20, 2400), *[(0.5, 0), (1, 120)] * 20).learned == about(50, 0.84)


@pytest.mark.parametrize(("rest", "minutes", "kwh"), [((1, 120), 91, 0.652), ((20, 300), 110, 0.75)])
def test_a_programme_that_goes_on_after_more_than_the_longest_pause_is_one_run(rest, minutes, kwh):
    assert ShownPlug().run(*COTTON, (30, 0), rest).learned == about(minutes, kwh)


def test_a_second_load_that_outlasts_the_typed_length_is_a_run_of_its_own():
    assert ShownPlug().run(*COTTON, (30, 0), *COTTON).learned == about(60, 0.65, 2)


@pytest.mark.parametrize(
    "phases",
    [
        pytest.param([(2, 2000)], id="a blip"),
        pytest.param([(10, 2000)], id="broken off at the machine"),
        pytest.param([(30, 2000), (30, OFF)], id="switched off at the plug"),
        pytest.param([(15, 2000), (5, AWAY), (40, 200)], id="a blind gap"),
        pytest.param([(10, AWAY), (50, 200)], id="a missed start"),
        pytest.param([(40, 2000), (10, AWAY)], id="a missed end"),
        pytest.param([(13 * 60, 30)], id="a display above the threshold"),
    ],
)
def test_nothing_is_learned_from_what_was_no_whole_run(phases):
    plug = ShownPlug().run(*phases)
    assert plug.learned == about(120, 1, 0)
    assert plug.rest().run(*COTTON).learned == about(60, 0.65)


def test_a_short_gap_is_bridged():
    assert ShownPlug().run((5, 2000), (2, AWAY), (8, 2000), (45, 200)).learned == about(60, 0.65)


def test_a_plug_that_is_switched_off_after_the_end_spoils_nothing():
    assert ShownPlug().run(*COTTON, (5, 3), (5, OFF)).learned == about(60, 0.65)


def test_a_quiet_beginning_counts_when_peakless_has_started_the_run():
    plug = ShownPlug().show((1, 3))
    plug.state = WASHER.with_mode(plug.state, Mode.RUN_NOW, plug.context)
    assert plug.show((6, 0), *COTTON, (22, 3)).learned == about(66, 0.65)


def test_new_typed_values_start_afresh():
    plug = ShownPlug().run(*COTTON)
    plug.device = replace(WASHER, duration=3 * HOUR)
    assert plug.learned == about(180, 1.5, 0)
    assert plug.rest().run(*ECO).learned == about(180, 0.75)


def test_an_appliance_without_a_sensor_shows_nothing_as_learned():
    assert ShownPlug(replace(WASHER, has_meter=False)).view.details == {}


def test_the_rest_of_a_run_is_planned_from_where_it_is():
    plug = ShownPlug().run(*COTTON).rest()
    plug.show(((15 - plug.context.now.minute % 15) + 5, 3), (5, 2000))
    # It began 5 minutes into this slot, so its heating reaches 5 minutes into the next, and so does its end.
    assert plug.job.profile_kw == pytest.approx((2, 0.8, 0.2, 0.2, 0.2 / 3))
    assert plug.view.remaining == 55 * MINUTE


def test_a_run_that_outlasts_the_usual_programme_is_taken_for_the_long_one():
    plug = ShownPlug()
    for programme in (COTTON, ECO, COTTON, ECO, COTTON, COTTON):
        plug.run(*programme).rest()
    assert plug.show((30, 1000)).view.remaining == 30 * MINUTE
    assert plug.show((50, 100)).view.remaining == 100 * MINUTE
    plug.show((100, 100), (22, 3)).rest()
    assert plug.show(*COTTON, (15, 3)).view.remaining == timedelta()


def test_a_watched_appliance_learns_too():
    plug = ShownPlug(OVEN).run((0.5, 3000)).run((15, 3000), (15, 1000))
    assert plug.learned == about(30, 1)
    plug.show((15 - plug.context.now.minute % 15 - plug.context.now.second / 60, 3), (1, 3000))
    assert plug.job.profile_kw == pytest.approx((3, 1))


def test_the_seconds_before_a_hold_are_no_run_and_do_not_stretch_one():
    washer = replace(WASHER, holds=True)
    rig = PlugRig(washer, machine(*COTTON), [0.3, 0.1, 0.1, 0.3, 0.3, 0.3], seconds=10)
    rig.load.start()
    rig.run(2.5 * HOUR)
    assert [on for _, on in rig.commands] == [False, True]
    (run,) = washer.history(rig.state).runs
    assert (run.length / MINUTE, run.kwh) == pytest.approx((60, 0.65), rel=0.03)


@pytest.mark.parametrize(
    ("runs", "start"),
    [
        pytest.param([(60, 0.6)] * 4, time(4), id="the typed length holds at first"),
        pytest.param([(60, 0.6)] * 5, time(4, 45), id="then the learned one, with a margin"),
        pytest.param([(60, 0.6)] * 8 + [(180, 0.8)] * 2, time(2, 30), id="a long programme"),
        pytest.param([(60, 0.6)] * 8 + [(600, 6)], time(3, 45), id="one odd run"),
    ],
)
def test_with_falling_prices_it_starts_as_late_as_the_longest_programme_allows(runs, start):
    rig = PlugRig(WASHER, machine(*COTTON), [0.9, 0.8, 0.6, 0.4, 0.2, 0.05, 0.01])
    rig.state = WASHER.requested(replace(rig.state, history=history_of(*runs)), None, rig.context)
    rig.decide()
    (booking,) = rig.state.schedule.bookings
    assert (booking.span.start.time(), booking.span.end - booking.span.start) == (start, HOUR)
    assert booking.kwh == pytest.approx(0.6)


def test_a_deadline_that_only_the_usual_programme_can_meet_starts_it_at_once():
    rig = PlugRig(WASHER, machine(*COTTON), [0.9, 0.1])
    history = history_of(*[(60, 0.6)] * 3, *[(180, 0.8)] * 2)
    rig.state = WASHER.requested(replace(rig.state, history=history), MIDNIGHT + 2 * HOUR, rig.context)
    rig.decide()
    assert (rig.state.phase, rig.notices) == ("starting", [])


def test_a_pause_in_the_middle_is_a_reloading_until_it_recurs():
    run = Profile(135 * MINUTE, (1.0,) * 12 + (0.0,) * 3 + (1.0,) * 12)
    once = history_of().with_run(run)
    assert (once.usual.length, once.usual.kwh) == (HOUR, pytest.approx(1))
    assert once.allowed >= run.length
    assert once.with_run(run).usual == run


def test_a_new_habit_takes_over_and_old_runs_are_forgotten():
    history = history_of(*[(180, 1)] * REMEMBERED_RUNS)
    for _ in range(REMEMBERED_RUNS):
        history = history.with_run(flat(50, 0.5))
    assert (len(history.runs), history.usual.length, history.allowed) == (REMEMBERED_RUNS, 50 * MINUTE, 55 * MINUTE)


RUNS = st.tuples(st.integers(1, 720), st.floats(0, 30))


@given(st.integers(2, 6), RUNS)
def test_no_single_run_spoils_a_profile(count, odd):
    history = history_of(*[(60, 1)] * count, odd)
    assert history.usual.length == HOUR
    assert history.usual.kwh == pytest.approx(1, abs=0.14)
    assert HOUR < history.allowed <= 132 * MINUTE


@given(st.lists(RUNS, max_size=8), st.integers(0, 800))
def test_whatever_has_run_there_is_time_for_what_recurs_and_for_what_is_expected(runs, so_far):
    history, lengths = history_of(*runs), sorted(minutes * MINUTE for minutes, _ in runs)
    assert all(length <= history.allowed for length in lengths[:-1])
    assert history.expected(so_far * MINUTE).length <= history.allowed >= history.usual.length


@settings(max_examples=settings().max_examples // 5)
@given(st.lists(st.tuples(st.integers(2, 20), st.integers(21, 3000)), min_size=1, max_size=5))
def test_a_recording_keeps_the_length_and_the_energy(phases):
    kwh = sum(minutes * watts for minutes, watts in phases) / 60_000
    assert ShownPlug(OVEN).run(*phases).learned == about(sum(minutes for minutes, _ in phases), kwh)
