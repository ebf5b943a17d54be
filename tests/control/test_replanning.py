"""A re-plan's one time limit, and its start from the last plan."""

from dataclasses import replace
from datetime import UTC, time
from itertools import count
from unittest.mock import patch

import pytest

from solver_core.control.context import ControlContext
from solver_core.control.devices.battery.battery import HomeBattery
from solver_core.control.devices.battery.reading import BatteryReading
from solver_core.control.devices.car.car import Car
from solver_core.control.devices.car.reading import CarReading
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.home_settings import HomeSettings
from solver_core.control.reason import Why
from solver_core.control.replanning import replan
from solver_core.control.scheduling import rescue as rescues
from solver_core.control.tariff.capacity import CapacityTariff
from solver_core.model import HOUR, MINUTE, BatteryMode
from solver_core.planning.search import exact
from solver_core.planning.search.aim import Aim
from solver_core.planning.search.starts import Starts

from .rig import MIDNIGHT, book_of

NOW = ControlContext(MIDNIGHT, UTC)
PRICES = book_of([0.4, 0.4, 0.1, 0.1, 0.4, 0.4, 0.4, 0.5] * 3)
DRYER = Programme(name="Dryer", power_kw=2, duration=HOUR, finish_by=time(6))
BATTERY = HomeBattery(name="Battery", power_kw=4, discharge_kw=4, capacity_kwh=10, modes=tuple(BatteryMode))
CAR = Car(
    name="Car", power_kw=11, has_switch=True, has_setpoint=True, capacity_kwh=50, target=80, departures=(time(7),) * 7
)


def with_state(device, reading):
    return device, device.step(device.initial(), reading, NOW).state


def dryer(finish_by=None):
    return DRYER, DRYER.requested(DRYER.initial(), finish_by, NOW)


def test_each_rescue_gets_only_the_time_that_is_left():
    with (
        patch("solver_core.control.replanning.monotonic", return_value=0),
        patch.object(rescues, "monotonic", side_effect=count(0, 3)),
        patch.object(rescues, "plan", wraps=rescues.plan) as solves,
    ):
        outlook = replan(HomeSettings(import_limit_kw=1, time_limit=5), {"dryer": dryer()}, PRICES, NOW)
    assert [call.args[2] for call in solves.call_args_list] == [4.5, 1.5, 0]
    assert outlook.schedules["dryer"].bookings[0].span.start == MIDNIGHT


def test_a_programme_that_its_window_cannot_hold_takes_one_solve():
    with patch.object(rescues, "plan", wraps=rescues.plan) as solves:
        outlook = replan(HomeSettings(), {"dryer": dryer(MIDNIGHT + 30 * MINUTE)}, PRICES, NOW)
    assert (solves.call_count, outlook.schedules["dryer"].bookings[0].span.start) == (1, MIDNIGHT)


@pytest.mark.parametrize(("time_limit", "why"), [(600, Why.CHEAPER), (0, Why.LOW_PRICE)])
def test_a_reason_that_takes_a_solve_gives_way_to_a_plainer_one_when_time_is_up(time_limit, why):
    appliances = {"dryer": dryer(), "battery": with_state(BATTERY, BatteryReading(level=5.0))}
    (booking,) = replan(HomeSettings(time_limit=time_limit), appliances, PRICES, NOW).schedules["dryer"].bookings
    assert booking.reason.why is why


@patch.object(exact, "SHAVED", Aim())
def test_the_next_plan_keeps_the_last_and_takes_fewer_starts():
    """No plan meets this aim, so the first search tries every start."""
    home = HomeSettings(base_load_kw=0.7, capacity=CapacityTariff(price_per_kw=4.4, free_kw=2.5), time_limit=600)
    appliances = {
        "dryer": dryer(),
        "battery": with_state(BATTERY, BatteryReading(level=20.0)),
        "car": with_state(CAR, CarReading(switch=False, level=45.0)),
    }
    work, runs = [], []
    for _ in range(2):
        with (
            patch.object(Starts, "shave", autospec=True, side_effect=Starts.shave) as starts,
        ):
            outlook = replan(home, appliances, PRICES, NOW, wants_reasons=False)
        work.append(starts.call_count)
        runs.append(outlook.plan.jobs["Dryer"].runs)
        appliances = {
            key: (it, replace(state, schedule=outlook.schedules[key])) for key, (it, state) in appliances.items()
        }
    assert runs[0] == runs[1]
    assert work[1] == 1 < work[0]


@pytest.mark.parametrize(("free_kw", "ends"), [(11, 1.5), (5, 2)])
def test_a_car_gives_up_its_margin_only_to_spare_a_new_peak(free_kw, ends):
    home = HomeSettings(capacity=CapacityTariff(price_per_kw=4.4, free_kw=free_kw))
    car = with_state(replace(CAR, departures=(time(2),) * 7), CarReading(switch=False, level=65.0))
    outlook = replan(home, {"car": car}, book_of([0.3, 0.1] * 12), NOW)
    assert outlook.schedules["car"].bookings[-1].span.end == MIDNIGHT + ends * HOUR
    assert max(outlook.plan.grid_kw) <= free_kw + 1e-6
