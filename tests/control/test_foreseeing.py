"""The next stay or request, and the forecasts' errors: what a battery's plan allows for."""

from dataclasses import replace
from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from solver_core import Method, Scenario, plan
from solver_core.control.context import ControlContext
from solver_core.control.devices.car.car import Car
from solver_core.control.devices.car.reading import CarReading
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.home_settings import HomeSettings
from solver_core.control.replanning import replan
from solver_core.control.scheduling.foreseeing import (
    COUNTED_ON,
    LEAST_EXPECTED_KWH,
    Expected,
    deferred,
    placed_kw,
    sunny_refill,
)
from solver_core.control.tariff.capacity import CapacityTariff
from solver_core.forecasting.stays import Stay, expected_stays, remembered
from solver_core.model import HOUR, MINUTE, Horizon, Span
from solver_core.model.clock import DAY

from .rig import MIDNIGHT, book_of

MONDAY = MIDNIGHT
WORKING_DAYS = tuple(Stay(MONDAY - back * DAY + 18 * HOUR, 10.0) for back in (14, 13, 12, 11, 10, 7, 6, 5, 4, 3))
CAR = Car(name="Car", power_kw=11, target=20, departures=(time(7),) * 7, knows_plug=True, has_meter=True)
CHEAP_NIGHT = [0.3, 0.1, 0.1, 0.1, *[0.3] * 20]
HORIZON = Horizon(MIDNIGHT, 15, 96, MIDNIGHT)


def stays_from(now, here_since=None):
    found = expected_stays(WORKING_DAYS, here_since, Span(now, now + 36 * HOUR), UTC)
    return [((each.arrived_at - MONDAY) / HOUR, each.kwh) for each in found]


def test_a_commuter_is_expected_on_working_days_alone():
    assert stays_from(MONDAY + 8 * HOUR) == [(18, 10), (42, 10)]
    assert stays_from(MONDAY - 2 * DAY) == []


def test_a_late_car_is_expected_at_once_and_then_given_up():
    assert stays_from(MONDAY + 20 * HOUR)[0] == (20, 10)
    assert stays_from(MONDAY + 22 * HOUR) == [(42, 10)]


def test_a_car_that_came_early_is_not_expected_again_that_day():
    assert stays_from(MONDAY + 17 * HOUR, here_since=MONDAY + 16 * HOUR) == [(42, 10)]


def test_old_and_empty_stays_are_forgotten():
    later = Stay(MONDAY + 25 * DAY + 12 * HOUR, 5.0)
    assert remembered(WORKING_DAYS, later) == (WORKING_DAYS[-1], later)
    assert remembered(WORKING_DAYS, Stay(MONDAY, 0.1)) == WORKING_DAYS


def test_a_stay_is_remembered_with_what_the_charger_gave():
    state = CAR.initial()
    for minute in range(62):
        now, is_here = MIDNIGHT + minute * MINUTE, minute <= 60
        reading = CarReading(switch=True, power_kw=6.0 * (minute < 60), power_at=now, plugged_in=is_here, at_home=True)
        state = CAR.step(state, reading, ControlContext(now, UTC)).state
    assert state.stays == (Stay(MIDNIGHT, approx(6)),)


def test_the_plan_allows_for_the_next_stay_but_books_nothing():
    away, prices = replace(CAR.initial(), stays=WORKING_DAYS), book_of(CHEAP_NIGHT)
    outlook = replan(HomeSettings(method=Method.FAST), {"car": (CAR, away)}, prices, ControlContext(MONDAY, UTC))
    load_kw = outlook.scenario.base_load_kw
    assert [sum(load_kw), sum(load_kw[25 * 4 : 28 * 4])] == approx([4 * 10 * COUNTED_ON] * 2)
    assert not outlook.schedules["car"].bookings


@pytest.mark.parametrize(
    ("settings", "in_charge", "hours"),
    [
        ({"has_start_action": True}, True, (25, 28)),
        ({"has_switch": True, "holds": True}, True, (25, 28)),
        ({"has_switch": True, "holds": True}, False, (19, 22)),
        ({"has_switch": True}, True, (19, 22)),
    ],
)
def test_a_programme_is_expected_in_the_cheap_hours_if_it_can_be_made_to_wait(settings, in_charge, hours):
    dryer = Programme(name="Dryer", power_kw=2, duration=HOUR, finish_by=time(7), **settings)
    evenings = tuple(MONDAY - back * DAY + 20 * HOUR for back in range(28, 0, -1))
    idle, prices = replace(dryer.initial(), starts=evenings, in_charge=in_charge), book_of(CHEAP_NIGHT)
    outlook = replan(
        HomeSettings(method=Method.FAST), {"dryer": (dryer, idle)}, prices, ControlContext(MONDAY + 8 * HOUR, UTC)
    )
    load_kw = (0.0,) * 8 * 4 + outlook.scenario.base_load_kw
    assert sum(load_kw[hours[0] * 4 : hours[1] * 4]) / 4 > max(1, 0.9 * sum(load_kw[: 31 * 4]) / 4)
    assert not outlook.schedules["dryer"].bookings


@given(
    load_kw=st.lists(st.sampled_from([0, 0, 0.001, 0.5, 2]), min_size=192, max_size=192),
    finish_by=st.builds(time, st.integers(0, 23), st.sampled_from([0, 15, 30, 45])),
    start=st.sampled_from([MIDNIGHT, datetime(2027, 3, 27, 5, tzinfo=UTC), datetime(2027, 10, 30, 5, tzinfo=UTC)]),
)
def test_deferring_keeps_the_energy_and_gives_each_deadline_its_own_span(load_kw, finish_by, start):
    found = list(deferred(load_kw, Horizon(start, 15, 192, start), finish_by, ZoneInfo("Europe/Berlin")))
    assert sum(each.kwh for each in found) == approx(sum(load_kw) / 4, abs=3 * LEAST_EXPECTED_KWH)
    edges = [start, *(edge for each in found for edge in (each.within.start, each.within.end))]
    assert edges == sorted(edges)
    assert all(each.within.start < each.within.end for each in found)


@given(
    net_kw=st.lists(st.integers(-5, 5), min_size=96, max_size=96),
    kwh=st.integers(1, 60),
    home=st.sampled_from([HomeSettings(import_limit_kw=6), HomeSettings(capacity=CapacityTariff(price_per_kw=4))]),
)
def test_expected_energy_never_reaches_a_limit_or_raises_a_charged_peak(net_kw, kwh, home):
    prices = [0.1 + slot / 1000 for slot in range(96)], (0.05,) * 96
    power_kw = placed_kw(Expected(Span(MIDNIGHT + HOUR, MIDNIGHT + 13 * HOUR), kwh, 11), home, HORIZON, net_kw, prices)
    assert max(map(sum, zip(net_kw, power_kw, strict=True))) <= (home.import_limit_kw or max(net_kw))
    assert sum(power_kw[4:52]) == sum(power_kw) <= 4 * kwh + 1e-9


def test_a_refill_takes_the_cheapest_sun_and_then_the_grid():
    spare_kw, export_price = (4.0, -2.0, 4.0, 8.0), (0.1, 0.0, 0.0, 0.5)
    assert sunny_refill(1, spare_kw, export_price, 0.3) == approx(0)
    assert sunny_refill(4, spare_kw, export_price, 0.3) == approx((0 + 0.1 + 2 * 0.3) / 4)


@pytest.mark.parametrize("method", Method)
def test_a_job_that_the_battery_should_feed_waits_for_the_slot_in_which_failing_costs_least(method):
    battery = {"name": "b", "capacity_kwh": 9, "stored_kwh": 9, "charge_kw": 4, "discharge_kw": 4}
    data = {
        "start": MIDNIGHT.isoformat(),
        "slot_minutes": 60,
        "import_price": [0.5, 0.4, 0.3],
        "jobs": [{"name": "wash", "kind": "uninterruptible", "profile_kw": [1]}],
        "batteries": [battery | {"modes": ["auto", "no_discharge"]}],
    }
    plans = (plan(Scenario.from_dict(data | more), method) for more in ({}, {"doubt_kw": 0.1}))
    assert [each.jobs["wash"].slots for each in plans] == [(0,), (2,)]


@pytest.mark.parametrize("method", Method)
def test_a_battery_leaves_room_for_a_brighter_day_when_filling_it_saves_little(method):
    battery = {"name": "b", "capacity_kwh": 4, "stored_kwh": 0, "charge_kw": 4, "discharge_kw": 4}
    data = {
        "start": MIDNIGHT.isoformat(),
        "slot_minutes": 60,
        "import_price": [0.27, 0.30, 0.30],
        "base_load_kw": [0, 4, 4],
        "pv_kw": [0, 4, 0],
        "batteries": [battery | {"modes": ["auto", "charge", "no_discharge"]}],
    }
    sure, unsure = (
        plan(Scenario.from_dict(data | more), method).batteries["b"].stored_kwh[0]
        for more in ({}, {"doubt_kw": [0, 3, 0]})
    )
    assert (sure, unsure) == approx((4, 0))
