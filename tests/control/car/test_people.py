"""A car that is elsewhere, a person at the charger, and what a release puts back."""

import pytest
from pytest import approx  # noqa: PT013

from tests.control.home import HomeRig

from .charger import KW_PER_AMP, ChargerPort


def test_a_car_that_charges_elsewhere_is_left_alone():
    home = HomeRig()
    car = home.add(ChargerPort(is_on=True, at_home=False))
    home.wait(minutes=10)
    car.track(None)
    home.wait(minutes=10)
    assert (car.status, car.state.schedule.bookings) == ("away", ())
    car.set_mode("manual")
    home.wait(minutes=1)
    assert (car.switched, car.setpoints) == ([], [])


def test_a_car_that_is_plugged_in_while_its_tracker_is_silent_may_be_anywhere():
    home = HomeRig()
    car = home.add(ChargerPort())
    home.wait(seconds=10)
    car.plug(False)
    car.track(None)
    car.plug(True)
    car.switch_by_hand(True)
    home.wait(minutes=2)
    assert (car.switched, car.setpoints) == ([], [])


def test_a_charger_that_was_stopped_is_released_even_while_the_car_is_away():
    home = HomeRig()
    car = home.add(ChargerPort(is_on=True))
    home.wait(seconds=10)
    car.plug(False)
    car.track(False)
    car.set_mode("manual")
    home.wait(minutes=1)
    assert car.positions == [False, True]


def test_run_now_fills_a_car_that_is_done_only_while_it_lasts():
    home = HomeRig()
    car = home.add(ChargerPort(target=50))
    car.set_mode("run_now")
    home.wait(minutes=5)
    car.set_mode("automatic")
    home.wait(minutes=1)
    assert car.level > 51
    assert (car.kw, car.status, car.state.schedule.bookings) == (0, "done", ())


def test_a_charger_that_starts_by_itself_is_stopped_but_a_person_is_obeyed():
    home = HomeRig()
    car = home.add(ChargerPort())
    home.wait(minutes=5)
    car.plug(False)
    car.plug(True)
    home.wait(seconds=20)
    car.switch_by_hand(True)
    home.wait(minutes=5)
    assert not car.is_on
    car.switch_by_hand(True)
    car.turn_by_hand(8)
    home.wait(minutes=55)
    assert (car.kw, car.status) == (approx(8 * KW_PER_AMP), "overridden")
    home.wait(minutes=10)
    assert not car.is_on


@pytest.mark.parametrize("how", ["manual", "observe only"])
@pytest.mark.parametrize(("level", "is_charging"), [(46, False), (50, True)])
def test_released_it_charges_at_its_owners_current(how, level, is_charging):
    home = HomeRig(import_limit_kw=10)
    home.base_kw = 5.4
    car = home.add(ChargerPort(level=45, is_on=True, amps=13, minimum=level, target=level))
    home.wait(minutes=20)
    assert (car.setpoint, car.is_on) == (6, is_charging)
    home.base_kw = 0.4
    car.let_go(how)
    home.wait(minutes=1)
    assert car.kw == approx(13 * KW_PER_AMP)
