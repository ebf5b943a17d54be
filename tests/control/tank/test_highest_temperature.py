"""Without a mixing valve, a tank gets no hotter than its owner had it."""

import pytest

from tests.control.home import at

from .heater import HeaterPort, before_the_cheap_hours, water_heater


def test_a_water_heater_is_never_sent_more_than_its_owners_target():
    tank = before_the_cheap_hours().add(water_heater(40, legionella=None))
    seen = tank.temperatures_until(at("06:30", 1))
    assert (max(tank.sent_setpoints), tank.trouble) == (45, None)
    assert 43.5 < seen[-1] <= max(seen) < 45.5
    assert "deadline_at_risk" not in tank.notices


def test_a_switch_heats_no_further_than_warm_enough_whatever_the_thermostat_allows():
    tank = before_the_cheap_hours().add(HeaterPort(highest=65, legionella=None))
    seen = tank.temperatures_until(at("06:30", 1))
    assert 48.5 < seen[-1] <= max(seen) < 50.5


@pytest.mark.parametrize(("turned_to", "from_then_on"), [([41], 41), ([60], 45), ([38, 45], 45), ([38, 70], 45)])
def test_a_target_that_the_owner_lowers_holds_and_one_that_is_raised_does_not(turned_to, from_then_on):
    home = before_the_cheap_hours()
    tank = home.add(water_heater(40, legionella=None))
    for target in turned_to:
        tank.turn_by_hand(target)
        home.wait(minutes=65)
    tank.setpoints.clear()
    tank.hardware.temperature = 36
    home.wait(seconds=5)
    tank.set_mode("run_now")
    home.wait(seconds=5)
    assert tank.setpoint == from_then_on
    tank.set_mode("manual")
    home.wait(seconds=5)
    assert (tank.setpoint, max(tank.sent_setpoints)) == (from_then_on, from_then_on)


def test_a_target_that_is_raised_in_manual_mode_is_the_owners_own():
    home = before_the_cheap_hours()
    tank = home.add(water_heater(40, legionella=None))
    tank.set_mode("manual")
    home.wait(minutes=1)
    tank.turn_by_hand(55)
    tank.set_mode("automatic")
    tank.set_mode("run_now")
    home.wait(seconds=5)
    assert tank.sent_setpoints[-2:] == [35, 55]


def test_a_stale_target_is_not_taken_for_the_owners():
    home = before_the_cheap_hours()
    tank = home.add(water_heater(40, legionella=None))
    tank.set_mode("run_now")
    home.wait(seconds=5)
    for target in (35, 45):
        tank.turn_by_hand(target)
        home.wait(seconds=30)
    tank.set_mode("manual")
    home.wait(minutes=1)
    assert tank.setpoint == 45
