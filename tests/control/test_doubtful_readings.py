"""Readings that look like a start, an end or a delay, and are none."""

from datetime import time

from peakless.demo.house import Motor, machine
from solver_core.control.devices.base.wishes import Mode
from solver_core.control.devices.flexible.flexible import FlexibleLoad
from solver_core.control.devices.programme.programme import Programme
from solver_core.model import HOUR, MINUTE

from .rig import PlugRig

PLUG = {"has_switch": True, "has_meter": True}
WASHER = Programme(name="Washer", power_kw=1, duration=HOUR, finish_by=time(6), holds=True, **PLUG)
CHEAP_AT_FIVE = [0.3] * 5 + [0.1]


def started(*phases, **options):
    rig = PlugRig(WASHER, machine(*phases), CHEAP_AT_FIVE, **options)
    rig.load.start()
    return rig


def test_one_small_sample_from_a_slow_sensor_cuts_nothing():
    rig = started((0.9, 2), (0.2, 40), seconds=5, sample_seconds=60)
    rig.run(30 * MINUTE)
    assert (rig.commands, rig.state.phase, rig.state.starts) == ([], "idle", ())


def test_a_small_draw_that_goes_on_is_held_in_spite_of_a_slow_sensor():
    rig = started((60, 40), seconds=5, sample_seconds=300)
    rig.run(7 * MINUTE)
    assert not rig.on


def test_a_programme_that_begins_quietly_is_not_taken_for_a_new_one():
    rig = started((11, 10), (49, 2000))
    rig.state = WASHER.with_mode(rig.state, Mode.RUN_NOW, rig.context)
    rig.run(15 * MINUTE)
    assert (rig.commands, rig.state.phase) == ([], "running")


def test_the_last_drain_after_a_long_drying_is_not_cut():
    rig = started((70, 1000), (25, 3), (1, 140))
    rig.state = WASHER.with_mode(rig.state, Mode.RUN_NOW, rig.context)
    rig.run(2 * HOUR)
    assert (rig.commands, rig.notices.count("finished")) == ([], 1)


def test_a_slow_sensor_does_not_put_a_programme_at_risk():
    rig = started((60, 2000), sample_seconds=270)
    rig.run(6.5 * HOUR)
    assert rig.notices == ["planned", "started", "finished"]


def test_a_slow_sensor_does_not_put_a_load_at_risk():
    boiler = FlexibleLoad(name="Boiler", power_kw=2, daily_kwh=2, earliest=time(1), finish_by=time(6), **PLUG)
    rig = PlugRig(boiler, Motor(2000), CHEAP_AT_FIVE, on=False, sample_seconds=270)
    rig.run(6.5 * HOUR)
    assert "started" in rig.notices
    assert "deadline_at_risk" not in rig.notices


def test_a_negative_power_is_no_end_of_a_programme():
    rig = started((35, 2000), (50, -3000), (30, 2000))
    rig.state = WASHER.with_mode(rig.state, Mode.RUN_NOW, rig.context)
    rig.run(70 * MINUTE)
    assert rig.state.phase == "running"
