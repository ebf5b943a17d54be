"""The order in which the loop decides, sends and plans."""

from datetime import time

from solver_core.control.devices.base.wishes import Mode
from solver_core.control.devices.flexible.flexible import FlexibleLoad
from solver_core.forecasting.prices import PriceBook
from solver_core.model import HOUR

from .battery.inverter import InverterPort, charging
from .car.charger import ChargerPort
from .home import HomeRig, at, flat
from .ports import PlugPort

PUMP = FlexibleLoad(name="Pump", power_kw=1, has_switch=True, daily_time=2 * HOUR, earliest=time(22), finish_by=time(6))


def ask_to_run_now(home, port):
    """Hand the loop one wish, with no tick and no plan after it."""
    home.loop.apply_wish(port.key, port.device.with_mode(port.state, Mode.RUN_NOW, home.context))


def test_a_grant_that_changes_is_decided_on_before_anything_is_sent():
    home = HomeRig(import_limit_kw=6.5)
    car = home.add(ChargerPort(level=75))
    assert home.loop.connection.grant("Car").cap_kw is None
    ask_to_run_now(home, car)
    assert (car.sent_setpoints, car.positions) == ([8], [])
    home.wait(seconds=20)
    assert (car.sent_setpoints, car.positions, home.longest_overload_seconds()) == ([8], [True], 0)


def test_one_devices_request_makes_another_decide():
    home = HomeRig(flat)
    battery, car = home.add(InverterPort(spares_cars=True)), home.add(ChargerPort(level=80))
    assert battery.modes == []
    ask_to_run_now(home, car)
    assert battery.modes == ["no_discharge"]


def test_a_plan_made_before_a_change_is_handed_only_to_the_devices_that_have_not_changed():
    home = HomeRig()
    car, pump = home.add(ChargerPort()), home.add(PlugPort(PUMP, kw=1))
    revisions, outlook = home.loop.begin_plan(), home.plan()
    home.loop.apply_wish("Car", car.device.requested(car.state, at("01:00", 1), home.context))
    home.loop.take_plan(revisions, outlook)
    assert pump.state.schedule is outlook.schedules["Pump"]
    assert (car.state.schedule, home.loop.wants_plan) == (None, True)

    home.decide()
    assert car.state.schedule.bookings[-1].span.end <= at("01:00", 1)


def test_a_wish_that_changes_nothing_asks_for_no_plan():
    home = HomeRig()
    car = home.add(ChargerPort())
    home.loop.apply_wish("Car", car.state)
    assert not home.loop.wants_plan


def test_an_undisturbed_home_is_planned_once_a_slot():
    home = HomeRig()
    home.add(PlugPort(PUMP, kw=1))
    asked_at = []
    home.loop.listeners.plan_wanted = lambda: asked_at.append(home.now())
    home.until(at("22:40"))
    assert asked_at == [at("22:15"), at("22:30")]


def test_without_prices_the_devices_are_released_until_there_are_some_again():
    home, battery = charging()
    car = home.add(ChargerPort(is_on=True, departures=(None,) * 7))
    assert (battery.mode, car.is_on) == ("charge", False)

    book, home.book = home.book, PriceBook()
    home.until(at("02:16", 1))
    assert (battery.mode, car.is_on, car.why) == ("auto", True, "no_plan")
    assert (battery.state.in_charge, car.state.in_charge, home.loop.outlook) == (False, False, None)

    home.book = book
    home.until(at("02:31", 1))
    assert (battery.mode, car.is_on) == ("charge", False)


def test_a_loop_that_is_not_running_sends_nothing():
    home = HomeRig()
    car = home.add(ChargerPort())
    home.loop.is_running = False
    ask_to_run_now(home, car)
    assert car.positions == []
    home.loop.is_running = True
    home.loop.tick()
    assert car.positions == [True]


def test_a_device_that_is_set_aside_is_released():
    home = HomeRig()
    car = home.add(ChargerPort(is_on=True))
    home.loop.set_aside("Car")
    assert (car.positions, car.state.in_charge, car.state.schedule) == ([False, True], False, None)
