"""No rule that spares an inverter's memory delays the guard, a person or the reserve."""

import pytest

from solver_core.control.devices.base.wishes import RefusedError
from tests.control.car.charger import ChargerPort
from tests.control.home import HomeRig, at, flat

from .inverter import SELLS_AT_A_LOSS, InverterPort


def charging_now(**settings):
    """A half-full battery behind 8 kW that a person has set charging. That and the sauna are too much together."""
    home = HomeRig(flat, import_limit_kw=8)
    battery = home.add(InverterPort(**settings))
    battery.set_mode("run_now")
    home.wait(seconds=20)
    assert battery.kw == 4
    return home, battery


def sauna_overload_seconds(home):
    home.start_sauna()
    home.wait(minutes=2)
    return home.longest_overload_seconds()


@pytest.mark.parametrize("daily_writes", [18, 2])
def test_back_to_the_plan_below_the_reserve_ends_the_charge_at_once(daily_writes):
    home, battery = charging_now(reserve=60, daily_writes=daily_writes)
    battery.set_mode("automatic")
    home.wait(seconds=5)
    assert (battery.mode, battery.kw) == ("no_discharge", 0)
    assert sauna_overload_seconds(home) == 0


def test_a_new_reserve_is_held_at_once_after_another_order():
    home, battery = charging_now()
    battery.set_mode("automatic")
    home.wait(minutes=3)
    battery.configure(reserve=60)
    assert (battery.mode, battery.why) == ("no_discharge", "holds_reserve")


def test_a_reserve_that_is_reached_is_held_at_once_after_another_order():
    home, battery = charging_now(reserve=45)
    battery.set_mode("automatic")
    home.wait(minutes=3)
    assert battery.mode == "auto"
    battery.level = 45
    home.wait(seconds=10)
    assert battery.mode == "no_discharge"


def test_the_plan_that_follows_a_persons_change_is_obeyed_at_once():
    home = HomeRig(start=at("02:00", 1), base_kw=1)
    battery = home.add(InverterPort(level=5))
    for grid_charging, mode in ((False, "auto"), (True, "charge")):
        battery.configure(grid_charging=grid_charging)
        home.wait(seconds=20)
        assert battery.mode == mode


def test_it_stays_out_of_a_car_at_once_after_another_order():
    home = HomeRig(flat)
    battery, car = home.add(InverterPort(spares_cars=True)), home.add(ChargerPort(level=45))
    car.set_mode("manual")
    battery.set_mode("run_now")
    home.wait(seconds=20)
    battery.set_mode("automatic")
    home.wait(minutes=3)
    assert (car.kw, battery.mode) == (0, "auto")
    car.set_mode("run_now")
    home.wait(seconds=20)
    assert car.kw > 0
    assert battery.kw == 0


@pytest.mark.parametrize("shown_kw", [0, 4, None, 655.35])
def test_the_guard_cuts_a_charge_that_the_power_sensor_does_not_show(shown_kw):
    home, battery = charging_now()
    battery.power.stick_at(shown_kw)
    home.wait(seconds=20)
    assert sauna_overload_seconds(home) <= 10


@pytest.mark.parametrize("reserve", [0, 90])
def test_the_guard_has_an_order_repeated_that_left_the_battery_charging(reserve):
    home, battery = charging_now(reserve=reserve, daily_writes=2)
    battery.set_mode("automatic")
    home.wait(seconds=5)
    battery.fall_into("charge")
    home.wait(seconds=40)
    assert battery.kw == 4
    assert sauna_overload_seconds(home) <= 10


def test_a_slow_sale_gives_way_to_covering_the_home():
    def dear_tonight(start):
        return 2.0 if start.hour in (22, 23) else 0.30

    home = HomeRig(dear_tonight, import_limit_kw=5, export_limit_kw=0.5, **SELLS_AT_A_LOSS)
    battery = home.add(InverterPort(level=90, selling=True, grid_charging=False))
    home.wait(minutes=1)
    assert battery.mode == "discharge"
    assert battery.kw > -1
    home.start_sauna()
    home.wait(minutes=12)
    assert home.longest_overload_seconds() <= 10


@pytest.mark.parametrize(("shown", "refusal"), [(100, "already_full"), (None, "no_level")])
def test_charge_now_is_refused_when_it_could_send_nothing(shown, refusal):
    battery = InverterPort()
    battery.level_sensor.stick_at(shown)
    HomeRig(flat).add(battery)
    with pytest.raises(RefusedError, match=refusal):
        battery.set_mode("run_now")


def test_charge_now_that_loses_the_level_does_not_say_that_it_runs():
    home, battery = charging_now()
    battery.level_sensor.stick_at(None)
    home.wait(minutes=4)
    assert (battery.mode, battery.why) == ("auto", "no_reading")
