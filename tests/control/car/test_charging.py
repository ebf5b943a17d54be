"""When a car is charged, and how far."""

from datetime import time

import pytest
from pytest import approx  # noqa: PT013

from solver_core import Method
from tests.control.home import HomeRig, at

from .charger import CAR, KW_PER_AMP, ONE_PHASE, ChargerPort


@pytest.mark.parametrize(
    "settings", [{}, {"has_setpoint": False}, {"has_meter": False}], ids=["amps", "on/off", "unmetered"]
)
def test_it_reaches_its_target_in_the_cheap_hours(settings):
    home = HomeRig()
    car = home.add(ChargerPort(**settings))
    assert (car.status, car.next_start) == ("waiting", at("02:00", 1))
    home.until(at("06:00", 1))
    (start, _), (end, _) = car.switched
    assert (start, car.status) == ("02:00", "done")
    assert "03:45" <= end <= "04:00"
    assert car.level == approx(80, abs=1)
    assert all(amps in range(6, 17) for amps in car.sent_setpoints)


def test_on_one_phase_it_takes_three_times_as_long():
    home = HomeRig()
    car = home.add(ChargerPort(**ONE_PHASE))
    home.until(at("07:00", 1))
    assert car.level == approx(80, abs=1)
    assert home.highest_kw < 4.1


@pytest.mark.parametrize("limit_kw", [4.5, 5.5])
def test_under_a_limit_it_gets_whole_amps_and_is_still_ready(limit_kw):
    home = HomeRig(import_limit_kw=limit_kw)
    car = home.add(ChargerPort(level=45))
    home.until(at("07:00", 1), step=140)
    assert set(car.sent_setpoints) <= {6, 7}
    assert (car.level, home.longest_overload_seconds()) == (approx(80, abs=1), 0)


@pytest.mark.parametrize("method", Method)
def test_two_cars_share_a_limit_and_both_are_ready(method):
    home = HomeRig(import_limit_kw=11, method=method)
    car = home.add(ChargerPort())
    plain = {"has_setpoint": False, "has_meter": False, "capacity_kwh": None}
    van = home.add(ChargerPort(name="Van", target=10, **plain, **ONE_PHASE))
    home.until(at("07:00", 1), step=140)
    assert (car.status, van.status, home.longest_overload_seconds()) == ("done", "done", 0)
    assert (car.level, van.level) == approx((80, 65), abs=1)


def test_without_a_level_it_gets_its_kwh_each_time_that_it_is_plugged_in():
    home = HomeRig()
    car = home.add(ChargerPort(capacity_kwh=None, target=10))
    home.until(at("08:00", 1))
    assert (car.level, car.status) == (approx(65, abs=0.5), "done")
    car.plug(False)
    car.plug(True)
    assert car.status == "waiting"


def test_a_level_that_lags_does_not_make_it_overshoot():
    home = HomeRig()
    car = home.add(ChargerPort())
    car.level_sensor.stick_at(50)
    home.until(at("07:00", 1))
    assert car.level == approx(80, abs=1)


def test_energy_that_was_only_assumed_and_never_shows_in_the_level_is_given_again():
    home = HomeRig()
    car = home.add(ChargerPort(has_meter=False))
    car.refuses_charge = True
    home.until(at("04:15", 1), step=150)
    assert (car.level, car.positions) == (50, [True, False])
    car.refuses_charge = False
    home.until(at("07:00", 1), step=150)
    assert car.level == approx(80, abs=1)


def test_a_car_whose_level_never_comes_is_charged_as_without_peakless():
    home, car = HomeRig(), ChargerPort()
    car.level_sensor.stick_at(None)
    home.add(car)
    home.wait(minutes=9)
    assert (car.kw, car.trouble) == (0, None)
    home.wait(minutes=3)
    assert (car.kw, car.trouble) == (approx(CAR.power_kw), "no_reading")


def test_the_minimum_is_reached_at_once_and_the_rest_waits():
    home = HomeRig()
    car = home.add(ChargerPort(minimum=60))
    home.until(at("01:00", 1))
    assert (car.switched[0], car.level) == (("22:00", True), approx(60, abs=1))


def test_each_weekday_has_its_own_time_and_one_can_be_overridden_once():
    home = HomeRig()
    car = home.add(ChargerPort(departures=(time(7), None, time(9, 30), *[time(7)] * 4)))
    assert car.view.deadline == at("09:30", 2)
    car.request(deadline=at("01:00", 1))
    car.request(target=60)
    home.until(at("01:01", 1))
    assert car.level == approx(60, abs=1)
    assert (car.view.deadline, car.status) == (at("09:30", 2), "waiting")


def test_cancelling_skips_one_departure():
    home = HomeRig()
    car = home.add(ChargerPort())
    car.cancel()
    home.until(at("07:05", 1), step=150)
    assert (car.level, car.next_start) == (50, at("02:00", 2))


def test_a_departure_that_cannot_be_met_is_warned_of_and_charged_for():
    home = HomeRig()
    car = home.add(ChargerPort())
    car.request(deadline=at("23:00"))
    home.wait(minutes=1)
    assert (car.kw, car.notices.count("deadline_at_risk")) == (approx(CAR.power_kw), 1)


def test_it_follows_the_sun_beyond_its_target_in_whole_amps():
    home = HomeRig(start=at("09:00", 1))
    home.panels.peak_kw = 8
    home.flows.clear()
    car = home.add(ChargerPort(level=60, target=60, uses_sun=True))
    home.until(at("12:30", 1))
    assert (car.positions, car.kw) == ([True], approx(11 * KW_PER_AMP))
    assert home.highest_kw < 0.1
