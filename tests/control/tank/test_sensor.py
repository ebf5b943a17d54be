"""A temperature that is missing, frozen or cannot be true."""

import pytest

from solver_core.model import MINUTE
from tests.control.home import HomeRig, at

from .heater import LONG_STEP, HeaterPort, before_the_cheap_hours


@pytest.mark.parametrize("shown", [None, -127, 0, 85, 115])
def test_without_a_temperature_it_is_left_to_its_own_thermostat(shown):
    home = HomeRig()
    tank = home.add(HeaterPort(is_on=True))
    tank.sensor.stick_at(shown)
    home.wait(minutes=5)
    assert not tank.is_on
    home.wait(minutes=10)
    assert (tank.is_on, tank.trouble) == (True, "no_reading")
    tank.sensor.recover()
    home.wait(minutes=2)
    assert (tank.is_on, tank.trouble) == (False, None)


@pytest.mark.parametrize("real", [61, 46])
def test_a_sensor_that_freezes_hot_certifies_no_cycle_and_is_reported(real):
    home = before_the_cheap_hours()
    tank = home.add(HeaterPort(real))
    first = tank.cycle_due
    home.wait(minutes=25)
    tank.sensor.stick_at(61.0)
    home.until(at("07:30", 1), LONG_STEP)
    assert (tank.trouble, tank.cycle_due) == ("temperature_stands", first)
    tank.sensor.recover()
    home.wait(minutes=20)
    assert (tank.trouble, tank.cycle_due) == (None, first)


@pytest.mark.parametrize(("has_valve", "highest"), [(False, 50), (True, 65)])
@pytest.mark.parametrize("was_on", [False, True])
def test_a_sensor_that_freezes_cool_heats_nothing_beyond_the_highest(has_valve, highest, was_on):
    tank = HeaterPort(44, is_on=was_on, has_mixing_valve=has_valve, legionella=None)
    tank.sensor.stick_at(44.0)
    before_the_cheap_hours().add(tank)
    seen = tank.temperatures_until(at("09:00", 1))
    assert max(seen) < highest + 2
    assert tank.trouble == "temperature_stands"
    if has_valve or was_on:
        assert seen[-1] > highest - 3, "the morning's use is made up for"


def test_a_sensor_that_has_fallen_off_the_tank_is_reported():
    tank = before_the_cheap_hours().add(HeaterPort(legionella=None))
    seen = []
    for minute in range(0, 180, 10):
        tank.sensor.stick_at(22 + minute % 30 / 50)
        seen += tank.temperatures_until(at("01:40", 1) + minute * MINUTE)
    assert max(seen) < 60
    assert (tank.is_on, tank.trouble) == (False, "temperature_stands")


@pytest.mark.parametrize("shown", [85, -127, 0, 8, 75])
def test_one_false_reading_starts_and_stops_nothing(shown):
    home = before_the_cheap_hours()
    tank = home.add(HeaterPort(legionella=None))
    for is_on in (False, True):
        tank.switched.clear()
        tank.sensor.stick_at(shown)
        home.wait(minutes=3)
        tank.sensor.recover()
        home.wait(minutes=1)
        assert (tank.switched, tank.is_on, tank.trouble) == ([], is_on, None)
        tank.set_mode("run_now")
        home.wait(seconds=5)


def test_a_sensor_that_turns_to_the_wrong_unit_is_not_believed_although_it_moves():
    home = before_the_cheap_hours()
    tank = home.add(HeaterPort(legionella=None))
    tank.sensor.distort(lambda celsius: round((celsius - 32) / 1.8, 1))
    home.wait(minutes=90)
    assert (tank.why, tank.trouble) == ("no_reading", "no_reading")
