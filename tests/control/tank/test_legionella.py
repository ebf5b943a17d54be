"""The weekly cycle comes when power is cheap, is never skipped, and counts only once it has killed."""

from datetime import timedelta
from itertools import groupby

import pytest

from solver_core.model import HOUR
from tests.control.home import QUICK, HomeRig, at, published

from .heater import LONG_STEP, HeaterPort, before_the_cheap_hours, minutes_at, water_heater


def test_a_low_price_moves_the_cycle_forward():
    home = HomeRig(lambda start: 0.05 if start.day == 12 and 12 <= start.hour < 16 else 0.30)
    tank = home.add(HeaterPort(daily_litres=0))
    assert tank.cycle_due == at("10:00", 2)
    home.until(at("17:00", 1), step=150)
    assert at("13:00", 8) <= tank.cycle_due <= at("16:30", 8)


def test_no_price_or_cancellation_skips_the_cycle():
    home = HomeRig(published(lambda start: 5.0 - 0.05 * ((start - at("00:00")) / HOUR), hours=96), **QUICK)
    tank = home.add(HeaterPort())
    first = tank.cycle_due
    home.until(at("20:00", 1), step=150)
    tank.cancel()
    home.until(first, step=150)
    assert timedelta(days=6, hours=20) <= tank.cycle_due - first <= timedelta(days=7)


def test_a_thermostat_that_is_too_low_for_the_cycle_is_reported_and_kept_on():
    home = HomeRig(**QUICK)
    tank = home.add(HeaterPort(thermostat=55))
    home.until(at("23:00", 2), LONG_STEP)
    assert (tank.is_on, tank.trouble) == (True, "cycle_overdue")


def test_on_the_defaults_only_one_cycle_is_hotter_than_the_owner_had_it():
    tank = before_the_cheap_hours().add(water_heater(44))
    seen = tank.temperatures_until(at("06:30", 2))
    assert [target for target in tank.sent_setpoints if target > 45] == [62]
    assert [is_hot for is_hot, _ in groupby(each > 45.5 for each in seen)] == [False, True, False]
    assert minutes_at(seen, 60) >= 32
    assert tank.cycle_due > at("00:00", 7)
    assert tank.trouble is None


@pytest.mark.parametrize("control", ["target", "switch"])
def test_a_heater_that_ends_at_60_degrees_has_a_cycle(control):
    home = HomeRig(
        lambda start: 0.10 if start.day == 12 and 2 <= start.hour < 6 else 0.30, start=at("01:30", 1), **QUICK
    )
    settings = {"daily_litres": 0, "ready_at": (at("19:00").time(),)}
    if control == "target":
        tank = home.add(water_heater(44, hottest=60, **settings))
    else:
        tank = home.add(HeaterPort(thermostat=59, **settings))
    seen = tank.temperatures_until(at("13:00", 1))
    assert tank.cycle_due > at("00:00", 7)
    assert minutes_at(seen, 60) >= 32 or minutes_at(seen, 57) >= 137


def test_a_cycle_at_55_degrees_takes_six_hours():
    home = HomeRig(start=at("08:00", 1), **QUICK)
    tank = home.add(HeaterPort(58, legionella=55))
    first = tank.cycle_due
    home.until(at("13:50", 1), LONG_STEP)
    assert tank.cycle_due == first
    home.until(at("15:00", 1), LONG_STEP)
    assert tank.cycle_due > at("00:00", 8)
