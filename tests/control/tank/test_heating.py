"""When a tank is heated, and how people and the guard overrule that."""

import pytest
from pytest import approx  # noqa: PT013

from solver_core.control.devices.base.wishes import RefusedError
from tests.control.home import QUICK, HomeRig, at

from .heater import LONG_STEP, HeaterPort, water_heater


def test_the_cheap_night_heats_for_the_morning_and_the_evening():
    home = HomeRig()
    tank = home.add(HeaterPort(has_mixing_valve=True, legionella=None))
    home.until(at("06:30", 1))
    assert tank.temperature >= 58
    home.until(at("19:00", 1), step=150)
    assert tank.temperature == approx(50, abs=1.5)
    assert tank.switched[0] == ("02:00", True)
    assert "deadline_at_risk" not in tank.notices


def test_below_its_lowest_temperature_it_heats_at_once_and_only_that_far():
    home = HomeRig()
    tank = home.add(HeaterPort(30, legionella=None))
    home.until(at("01:00", 1))
    assert (tank.positions, tank.temperature) == ([True, False], approx(37, abs=0.5))
    assert tank.switched[0] == ("22:00", True)


def test_a_water_heater_is_steered_by_its_target_and_gets_its_own_back():
    home = HomeRig(**QUICK)
    tank = home.add(water_heater(45.5, has_mixing_valve=True, legionella=None))
    home.until(at("05:00", 1), LONG_STEP)
    assert tank.sent_setpoints == [35, 65, 35]
    assert tank.temperature > 55
    tank.set_mode("manual")
    home.wait(minutes=1)
    assert tank.sent_setpoints[3:] == [45]


def test_the_guard_stops_a_water_heater_that_is_below_its_lowest_temperature():
    home = HomeRig(import_limit_kw=7)
    tank = home.add(water_heater(31, has_mixing_valve=True))
    home.start_sauna()
    home.wait(seconds=20)
    assert tank.sent_setpoints == [65, 30]
    assert home.grid_kw < 7


def test_run_now_heats_it_up_and_a_person_at_the_switch_is_obeyed():
    home = HomeRig()
    tank = home.add(HeaterPort(60, has_mixing_valve=True, legionella=None))
    tank.set_mode("run_now")
    home.wait(minutes=50)
    assert (tank.temperature, tank.is_on) == (approx(65, abs=0.5), False)
    tank.switch_by_hand(True)
    home.wait(minutes=30)
    assert (tank.is_on, tank.status) == (True, "overridden")


def test_a_person_stops_and_starts_a_heater_that_has_only_just_been_switched():
    home = HomeRig()
    tank = home.add(HeaterPort(legionella=None))
    for mode, is_on in [("run_now", True), ("automatic", False), ("run_now", True)]:
        tank.set_mode(mode)
        home.wait(seconds=2)
        assert tank.is_on is is_on


def test_run_now_is_refused_for_a_tank_that_is_as_hot_as_it_may_be():
    tank = HomeRig().add(HeaterPort(52, legionella=None))
    with pytest.raises(RefusedError, match="already_hot"):
        tank.set_mode("run_now")
