"""When a battery charges, holds and sells, and how many writes that takes."""

import pytest
from pytest import approx  # noqa: PT013

from solver_core.model import MINUTE, BatteryMode
from tests.control.car.charger import CAR, ChargerPort
from tests.control.home import QUICK, HomeRig, at, flat, published

from .inverter import SELLS_AT_A_LOSS, InverterPort, charging, dear_before_midnight, holding

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode


def test_a_day_of_re_plans_with_one_charge_window_writes_two_modes():
    home = HomeRig(base_kw=1)
    battery = home.add(InverterPort(level=5))
    while home.now() < at("22:00", 1):
        home.until(home.now() + 5 * MINUTE, step=150)
        home.loop.want_plan()
        home.decide()
    assert (battery.orders, battery.writes_today) == ([("02:00", "charge"), ("04:00", "auto")], 2)
    assert battery.notices.count("started") == battery.notices.count("finished") == 1


def test_nothing_is_sold_off_at_the_end_of_the_prices():
    home = HomeRig(published(flat, start=at("22:00"), hours=8), base_kw=0.25, feed_in_per_kwh=0.05)
    battery = home.add(InverterPort(level=80, selling=True, round_trip=1, capacity_kwh=20))
    grid_kw = home.loop.outlook.plan.grid_kw
    assert grid_kw == approx([0] * len(grid_kw), abs=1e-4)
    assert battery.planned.stored_kwh[-1] == approx(7)


def test_a_target_is_reached_by_its_time_in_the_cheap_hours():
    home = HomeRig(lambda start: 0.29 if 2 <= start.hour < 4 else 0.30, start=at("01:00", 1))
    battery = home.add(InverterPort(level=20, target=70, target_at=at("05:00").time()))
    home.until(at("02:00", 1))
    assert battery.level <= 20
    home.until(at("04:00", 1))
    assert battery.level >= 69
    home.until(at("05:00", 1))
    assert 69.5 <= battery.level <= 72


@pytest.mark.parametrize(
    ("modes", "selling", "sells"),
    [(tuple(BatteryMode), True, True), (tuple(BatteryMode), False, False), ((AUTO, NO_DISCHARGE, CHARGE), True, False)],
)
def test_it_sells_only_with_the_mode_and_its_owners_leave(modes, selling, sells):
    home = HomeRig(dear_before_midnight, **SELLS_AT_A_LOSS)
    home.add(InverterPort(modes=modes, selling=selling))
    assert any(kw < -0.01 for kw in home.loop.outlook.plan.grid_kw) == sells
    home.until(at("23:20"))
    assert (home.grid_kw < -1) == sells


def test_the_reserve_is_kept_by_a_hold_until_it_is_lowered():
    home = HomeRig(flat, base_kw=2)
    battery = home.add(InverterPort(level=35, reserve=30))
    home.wait(minutes=60)
    assert (battery.level, battery.mode) == (approx(30, abs=0.5), "no_discharge")
    battery.configure(reserve=10)
    home.wait(minutes=5)
    assert battery.mode == "auto"


def test_it_stays_out_of_a_car_that_charges_unplanned():
    home = HomeRig(flat)
    battery, car = home.add(InverterPort(spares_cars=True)), home.add(ChargerPort(level=78))
    car.set_mode("run_now")
    home.wait(seconds=20)
    assert (car.kw, battery.kw) == (approx(CAR.power_kw), 0)
    home.wait(minutes=20)
    assert (car.kw, battery.mode) == (0, "auto")


def test_run_now_charges_at_any_price_and_then_returns():
    home = HomeRig()
    battery = home.add(InverterPort(level=90, grid_charging=False))
    battery.set_mode("run_now")
    home.wait(minutes=30)
    assert (battery.modes, battery.state.mode) == (["charge", "auto"], "automatic")
    assert battery.level > 98


@pytest.mark.parametrize("how", ["manual", "observe only"])
def test_it_goes_back_to_auto_once(how):
    home, battery = charging()
    battery.let_go(how)
    home.wait(minutes=20)
    assert battery.modes == ["charge", "auto"]


@pytest.mark.parametrize(("is_stored", "writes"), [(False, 2), (True, 7)])
def test_a_mode_that_lapses_is_renewed_at_half_its_time(is_stored, writes):
    home, battery = holding(expiry=62 * MINUTE, renewal_is_stored=is_stored)
    home.until(at("06:40", 1))
    assert [moment for moment, _ in battery.orders] == ["03:00", "03:31", "04:02", "04:33", "05:04", "05:35", "06:00"]
    assert battery.writes_today == writes


@pytest.mark.parametrize(
    ("settings", "trouble"), [({}, None), ({"expiry": 30 * MINUTE, "renewal_is_stored": True}, "reserve_wears")]
)
def test_a_spent_budget_keeps_the_reserve_and_says_if_that_wears_the_inverter(settings, trouble):
    home = HomeRig(start=at("05:00", 1), base_kw=2)
    battery = home.add(InverterPort(level=31, daily_writes=2, grid_charging=False, reserve=30, **settings))
    home.wait(minutes=30)
    battery.level = 48
    home.wait(minutes=70)
    assert battery.level > 29
    assert battery.trouble == trouble


def test_the_budget_holds_on_wild_prices_and_ends_in_auto():
    prices = published(lambda start: 0.9 if start.minute >= 30 else 0.1, minutes=15)
    home = HomeRig(prices, start=at("14:00", 1), base_kw=3, **QUICK)
    battery = home.add(InverterPort(level=5, daily_writes=6))
    home.until(at("23:55", 1), step=150)
    assert 4 <= len(battery.modes) <= 6
    assert battery.modes[-1] == "auto"
