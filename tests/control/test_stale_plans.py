"""The one rule for a plan whose slot has ended: nothing new begins, and a run lasts only as long as it was booked."""

from dataclasses import replace
from datetime import time, timedelta
from pkgutil import iter_modules

import pytest

from solver_core.control import devices
from solver_core.control.devices.flexible.flexible import FlexibleLoad
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.solar.solar import SolarInverter
from solver_core.control.devices.surplus.surplus import SurplusLoad
from solver_core.control.scheduling.schedule import Booking, Schedule, current, may_go_on
from solver_core.model import HOUR, MINUTE, BatteryMode, Span
from solver_core.model.clock import SLOT

from .battery.inverter import InverterPort
from .car.charger import ChargerPort
from .home import QUICK, HomeRig, at
from .ports import PlugPort
from .rig import MIDNIGHT
from .tank.heater import HeaterPort

SECOND = timedelta(seconds=1)
TWO_HOURS = {"power_kw": 1, "has_switch": True, "daily_time": 2 * HOUR, "earliest": time(1), "finish_by": time(6)}
ALWAYS_SUNNY = {MIDNIGHT + slot * SLOT: 3.0 for slot in range(4 * 72)}
KINDS = {
    "battery": lambda: InverterPort(level=5),
    "car": lambda: ChargerPort(level=47),
    "flexible": lambda: PlugPort(FlexibleLoad(name="Pump", **TWO_HOURS), kw=1),
    "surplus": lambda: PlugPort(SurplusLoad(name="Heater", **TWO_HOURS), kw=1),
    "tank": lambda: HeaterPort(40, has_mixing_valve=True, legionella=None),
    "solar": lambda: PlugPort(SolarInverter(name="Solar", power_kw=3, has_switch=True, forecast_kw=ALWAYS_SUNNY), kw=0),
}
"""Each is planned to run from 02:00 to 04:00, when power is cheap and export costs money."""


def planned_for_two(port):
    home = HomeRig(start=at("01:50", 1), base_kw=1, feed_in_follows_price=True, feed_in_per_kwh=-0.2, **QUICK)
    home.add(port)
    assert port.next_start == at("02:00", 1)
    return home, port


def is_running(port):
    return port.mode != "auto" if port.is_storage else port.is_on


def assert_ended(port):
    assert not port.view.should_run
    assert not is_running(port)


def test_every_planned_kind_is_tried_here():
    packages = {module.name for module in iter_modules(devices.__path__) if module.ispkg}
    assert packages - {"base", "watched"} == {*KINDS, "programme"}


@pytest.mark.parametrize("kind", KINDS)
def test_nothing_begins_until_there_is_a_current_plan(kind):
    home, port = planned_for_two(KINDS[kind]())
    home.is_planner_stuck = True
    home.until(at("02:10", 1))
    assert not is_running(port)
    home.is_planner_stuck = False
    home.wait(seconds=5)
    assert is_running(port)


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_goes_on_without_a_new_plan_but_only_as_long_as_it_was_booked(kind):
    home, port = planned_for_two(KINDS[kind]())
    home.until(at("02:05", 1))
    # It is cut short, so that the device would go on if only its own need decided.
    booking = replace(port.state.schedule.at(home.now()), span=Span(at("02:00", 1), at("02:45", 1)))
    port.controlled.state = replace(port.state, schedule=replace(port.state.schedule, bookings=(booking,)))
    home.is_planner_stuck = True
    home.until(at("02:44", 1))
    assert is_running(port)
    home.until(at("02:46", 1))
    assert_ended(port)


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_that_ends_with_its_slot_waits_two_minutes_for_a_plan_that_may_extend_it(kind):
    home, port = planned_for_two(KINDS[kind]())
    home.until(at("02:14:50", 1))
    booking = replace(port.state.schedule.at(home.now()), span=Span(at("02:00", 1), at("02:15", 1)))
    port.controlled.state = replace(port.state, schedule=replace(port.state.schedule, bookings=(booking,)))
    home.is_planner_stuck = True
    home.until(at("02:16:50", 1), step=10)
    assert is_running(port)
    home.until(at("02:17:10", 1), step=10)
    assert_ended(port)


def test_a_load_whose_plan_ran_out_during_an_outage_is_not_switched_before_the_next():
    home, port = planned_for_two(KINDS["flexible"]())
    home.until(at("02:05", 1))
    home.is_planner_stuck = True
    ran_out = Schedule(fresh_until=at("01:00", 1))
    port.controlled.state = port.controlled.device.after_absence(replace(port.state, schedule=ran_out), home.now())
    home.wait(seconds=30)
    assert is_running(port)


def test_a_programme_starts_on_time_by_a_stale_plan():
    home = HomeRig(start=at("01:50", 1))
    dryer = home.add(PlugPort(Programme(name="Dryer", power_kw=2, duration=2 * HOUR, finish_by=time(6)), kw=0))
    dryer.request()
    home.is_planner_stuck = True
    home.until(at("01:59", 1))
    assert not dryer.view.should_run
    home.until(at("02:01", 1))
    assert dryer.view.should_run


def test_a_schedule_is_current_until_its_slot_ends():
    schedule = Schedule(fresh_until=MIDNIGHT)
    assert current(schedule, MIDNIGHT - SECOND) is schedule
    assert current(schedule, MIDNIGHT) is None
    assert current(None, MIDNIGHT) is None


def test_a_batterys_mode_does_not_go_on_into_a_booking_of_another():
    span = Span(MIDNIGHT, MIDNIGHT + HOUR)
    hold = Booking(span=span, kwh=0, cost=0, estimated=False, mode=BatteryMode.NO_DISCHARGE)
    schedule, late = Schedule(bookings=(hold,), fresh_until=MIDNIGHT), MIDNIGHT + 2 * MINUTE
    assert may_go_on(schedule, late, BatteryMode.NO_DISCHARGE)
    assert not may_go_on(schedule, late, BatteryMode.CHARGE)
