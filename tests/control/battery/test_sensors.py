"""A level or a power that is missing, frozen, reversed or cannot be true."""

from operator import neg

import pytest
from pytest import approx  # noqa: PT013

from tests.control.home import HomeRig, at, flat

from .inverter import InverterPort, charging, holding


def covering(level=50, **settings):
    """A battery that covers a home of 2 kW, on flat prices."""
    home = HomeRig(flat, base_kw=2)
    return home, home.add(InverterPort(level=level, **settings))


@pytest.mark.parametrize("shown", [None, 250])
def test_an_unknown_level_gives_auto_and_a_warning_and_no_charging(shown):
    home, battery = holding()
    battery.level_sensor.stick_at(shown)
    home.wait(minutes=1)
    assert battery.modes == ["no_discharge"]
    home.wait(minutes=10)
    assert (battery.modes, battery.trouble) == (["no_discharge", "auto"], "no_reading")
    battery.level_sensor.recover()
    home.wait(minutes=6)
    assert (battery.mode, battery.trouble) == ("no_discharge", None)


def test_a_moment_of_zero_percent_changes_nothing():
    home, battery = holding()
    battery.level_sensor.stick_at(0)
    home.wait(minutes=1)
    home.loop.want_plan()
    home.decide()
    assert battery.planned.stored_kwh[0] == approx(2.5)
    battery.level_sensor.recover()
    home.wait(minutes=20)
    assert (battery.modes, battery.trouble) == (["no_discharge"], None)


def test_a_level_that_stands_while_the_battery_charges_is_not_believed():
    home, battery = charging()
    battery.level_sensor.stick_at(12)
    home.wait(minutes=45)
    assert (battery.mode, battery.trouble) == ("auto", "no_reading")


def test_a_level_that_drops_to_zero_and_stays_there_is_never_charged_as_empty():
    home = HomeRig(start=at("01:00", 1))
    battery = home.add(InverterPort(level=90, target=50))
    battery.level_sensor.stick_at(0)
    home.until(at("03:30", 1), step=150)
    assert (battery.mode, battery.trouble) == ("auto", "no_reading")
    assert "charge" not in battery.modes


def test_a_battery_that_runs_down_to_one_percent_is_believed():
    home, battery = HomeRig(flat, base_kw=2), InverterPort(level=4, lowest=0)
    battery.hardware.lowest = 0.6
    home.add(battery)
    home.wait(minutes=20)
    assert battery.state.gauge.at(home.now()) == approx(0.5, abs=0.5)
    assert 0 <= battery.planned.stored_kwh[0] + 1e-9 < 0.1
    assert battery.trouble is None


def test_a_recalibrated_level_is_believed_once_it_moves_on():
    home, battery = covering()
    battery.level = 95
    home.wait(minutes=4)
    assert battery.planned.stored_kwh[0] > 8
    assert battery.trouble is None


def test_the_level_at_which_the_inverter_stops_by_itself_is_learned_and_unlearned():
    home, battery = covering(level=22)
    battery.hardware.lowest = 20
    home.until(at("22:31"))
    assert (battery.planned.power_kw[0], battery.planned.stored_kwh[0]) == approx((0, 2), abs=0.05)

    battery.hardware.lowest = 5
    home.until(at("22:46"))
    assert (min(battery.planned.stored_kwh), battery.trouble) == (approx(0.5), None)


def test_a_power_sensor_that_stood_does_not_keep_the_level_in_doubt():
    home = HomeRig(base_kw=1)
    battery = home.add(InverterPort(level=5))
    battery.power.stick_at(4)
    home.wait(minutes=35)
    assert battery.trouble == "no_reading"
    battery.power.recover()
    home.wait(minutes=35)
    assert (battery.trouble, battery.device.is_power_doubted(battery.state)) == (None, False)


def test_a_reversed_power_is_noticed_within_minutes_of_an_order_to_charge():
    home, battery = HomeRig(start=at("01:58", 1), base_kw=1), InverterPort(level=5)
    battery.power.distort(neg)
    home.add(battery)
    home.until(at("02:03", 1), step=10)
    assert (battery.state.sign.is_reversed, battery.trouble) == (True, None)
    home.until(at("02:40", 1))
    assert (battery.orders, battery.state.sign.is_reversed, battery.trouble) == ([("02:00", "charge")], True, None)


def test_a_frozen_power_is_not_taken_for_a_reversed_one():
    home, battery = covering()
    battery.power.stick_at(2)
    home.wait(minutes=10)
    battery.set_mode("run_now")
    home.wait(minutes=15)
    assert not battery.state.sign.is_reversed
