"""An inverter that drops, ignores or fails its orders."""

import pytest

from solver_core.control.devices.base.outcome import ActionOutcome
from solver_core.model import BatteryMode
from tests.control.home import HomeRig, at

from .inverter import SELLS_AT_A_LOSS, InverterPort, charging, dear_before_midnight, holding

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode


def test_a_hold_that_the_inverter_drops_is_noticed_and_renewed():
    home, battery = holding()
    for dropped_at in ("04:00", "05:03"):
        home.until(at(dropped_at, 1))
        battery.fall_into("auto")
    home.until(at("06:05", 1))
    assert battery.orders == [
        ("03:00", "no_discharge"),
        ("04:02", "no_discharge"),
        ("05:05", "no_discharge"),
        ("06:00", "auto"),
    ]
    assert battery.trouble is None


@pytest.mark.parametrize(("shows_mode", "mode"), [(True, "no_discharge"), (False, "auto")])
def test_a_dropped_hold_that_moves_too_little_power_is_found_only_by_the_mode_that_is_shown(shows_mode, mode):
    home, battery = holding()
    battery.shows_mode, home.base_kw = shows_mode, 0.05
    battery.fall_into("auto")
    home.wait(minutes=4)
    assert battery.mode == mode


def test_an_inverter_that_ignores_its_mode_is_tried_a_few_times_and_reported():
    home, battery = HomeRig(base_kw=1), InverterPort(reserve=50)
    battery.ignores = (NO_DISCHARGE,)
    home.add(battery)
    home.wait(minutes=55)
    assert (battery.modes, battery.trouble) == (["no_discharge"] * 4, "mode_not_taken")


def test_an_inverter_that_is_away_is_retried_without_using_up_the_budget():
    home, battery = HomeRig(), InverterPort(reserve=50)
    battery.outcome = ActionOutcome.AWAY
    home.add(battery)
    home.wait(minutes=30)
    assert (battery.trouble, battery.writes_today) == ("mode_not_taken", 0)
    battery.outcome = ActionOutcome.SENT
    home.wait(minutes=12)
    assert (battery.mode, battery.trouble, battery.writes_today) == ("no_discharge", None, 1)


def test_orders_that_fail_half_way_are_counted_and_tried_ever_less_often():
    home, battery = HomeRig(start=at("05:00", 1)), InverterPort(reserve=50)
    battery.outcome = ActionOutcome.FAILED
    home.add(battery)
    home.until(at("09:00", 1), step=150)
    assert 4 < battery.writes_today == len(battery.modes) <= 10


def test_an_auto_that_does_not_take_after_a_hold_is_sent_again():
    home, battery = holding()
    home.until(at("06:00:10", 1))
    battery.fall_into("no_discharge")
    home.wait(minutes=10)
    assert battery.modes == ["no_discharge", "auto", "auto"]


def test_an_auto_that_was_sent_while_the_inverter_was_away_is_checked_when_it_is_back():
    home, battery = charging()
    battery.level_sensor.stick_at(None)
    battery.power.stick_at(None)
    home.wait(minutes=4)
    assert battery.modes == ["charge", "auto"]
    battery.fall_into("charge")
    home.until(at("04:05", 1))
    battery.level_sensor.recover()
    battery.power.recover()
    home.wait(minutes=5)
    assert battery.mode == "auto"


@pytest.mark.parametrize(("left_in", "repeats"), [("auto", []), ("no_charge", ["auto"]), ("discharge", ["auto"])])
def test_a_mode_that_stores_no_sun_is_found_when_the_sun_comes(left_in, repeats):
    home = HomeRig(dear_before_midnight, start=at("23:00"), **SELLS_AT_A_LOSS)
    battery = home.add(InverterPort(selling=True, grid_charging=False, modes=(AUTO, CHARGE, DISCHARGE)))
    home.until(at("00:00:10", 1), step=150)
    assert battery.modes[-2:] == ["discharge", "auto"]
    battery.orders.clear()
    battery.level = 5 if left_in == "discharge" else 8
    battery.fall_into(left_in)
    home.wait(minutes=20)
    assert not battery.modes

    home.base_kw = -2
    home.wait(minutes=20)
    assert battery.modes == repeats
    assert battery.kw > 1.5


@pytest.mark.parametrize(("left_in", "repeats"), [("auto", []), ("charge", ["auto"]), ("no_discharge", ["auto"])])
def test_a_mode_that_a_full_battery_hides_is_found_when_the_home_needs_it(left_in, repeats):
    home, battery = charging()
    home.until(at("04:00:10", 1))
    assert battery.orders[-1] == ("04:00", "auto")
    battery.orders.clear()
    battery.level, home.base_kw = 100, -2
    battery.fall_into(left_in)
    home.wait(minutes=30)
    assert not battery.modes

    home.base_kw = 1
    home.wait(minutes=6)
    assert battery.modes == repeats
    assert battery.kw < -0.9


def test_the_auto_of_a_release_is_read_back_when_the_battery_is_taken_over_again():
    home, battery = holding()
    home.observe_only(True)
    home.base_kw = 0
    battery.fall_into("no_discharge")
    home.until(at("06:00:10", 1), step=150)
    home.base_kw = 1
    home.observe_only(False)
    home.wait(minutes=5)
    assert battery.modes == ["no_discharge", "auto", "auto"]
