"""A home's declaration and habits, and how its plan follows a community's thresholds."""

from dataclasses import replace
from datetime import UTC, time
from decimal import Decimal
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from solver_core import Method
from solver_core.accounting.rates import rates_at
from solver_core.community.messages import Opening, Rates
from solver_core.community.pooling import Group
from solver_core.community.rounds import user_of
from solver_core.community.supply import Supply
from solver_core.control.community.habits import habits_of
from solver_core.control.community.needs import evening_of, needs_of
from solver_core.control.context import ControlContext
from solver_core.control.devices.base.wishes import Mode
from solver_core.control.devices.car.car import Car
from solver_core.control.devices.car.state import CarState
from solver_core.control.devices.flexible.flexible import FlexibleLoad
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.tank.tank import Tank
from solver_core.control.devices.watched.watched import WatchedAppliance
from solver_core.control.home_settings import HomeSettings
from solver_core.control.reason import Why
from solver_core.control.replanning import replan
from solver_core.forecasting.prices import PriceBook, Quote
from solver_core.forecasting.stays import Stay
from solver_core.model import HOUR
from solver_core.model.clock import DAY

from . import streets
from .rig import MIDNIGHT, book_of

NOW = ControlContext(MIDNIGHT, UTC)
DRYER = Programme(name="Dryer", power_kw=2, duration=HOUR, finish_by=time(6))
ASKED = {"dryer": (DRYER, DRYER.requested(DRYER.initial(), None, NOW))}
PRICES = book_of([0.30, 0.20, 0.25, 0.30, 0.30, 0.30])


def rates(threshold_wh, *, is_billed, payment=Decimal(1), price="0.2"):
    prices = ((Decimal(price) + extra,) * 6 for extra in (0, Decimal("0.15")))
    return Rates(MIDNIGHT, 60, *prices, threshold_wh, is_billed, payment)


def planned(supply, home=HomeSettings(), *, follows_tariff=False):  # noqa: B008
    return replan(home, ASKED, PRICES, NOW, blocks=supply.blocks(follows_tariff=follows_tariff))


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize(("is_billed", "cost"), [(True, 0.575), (False, 0.5)])
def test_a_run_moves_into_the_allocation_and_only_a_billed_excess_is_a_cost(method, is_billed, cost):
    supply = Supply(allocations=(rates((0, 0, 1500, 0, 0, 0), is_billed=is_billed),))
    outlook = planned(supply, HomeSettings(method=method))
    (run,) = outlook.schedules["dryer"].bookings
    assert (run.span.start, run.reason.why, run.cost) == (MIDNIGHT + 2 * HOUR, Why.ALLOCATED, approx(cost))
    assert rates_at(outlook, run.span.start).bill(2, 0, 1) == approx(cost)


def test_a_run_that_the_allocation_has_no_room_for_is_not_put_down_to_it():
    (run,) = planned(Supply(allocations=(rates((0,) * 6, is_billed=False),))).schedules["dryer"].bookings
    assert (run.span.start, run.reason.why, run.reason.amount) == (MIDNIGHT + HOUR, Why.CHEAPER, approx(0.2))


def test_the_thresholds_of_a_tariff_that_only_steers_are_a_choice_and_cost_nothing():
    supply = Supply(tariff=(rates((3000,) * 6, is_billed=False, payment=None),))
    assert planned(supply).blocks[0] is None
    outlook = planned(supply, follows_tariff=True)
    assert (outlook.blocks[0], rates_at(outlook, MIDNIGHT).surcharge) == (approx((3, 0.15, False)), 0)


def test_a_billed_tariff_s_thresholds_come_with_its_prices_and_a_billed_allocation_replaces_both():
    supply = Supply(tariff=(rates((3000,) * 6, is_billed=True, payment=None),))
    assert planned(supply).blocks[23:25] == [approx((3, 0.15, False)), None]
    for is_billed, price in ((True, 0.1), (False, 0.2)):
        both = replace(supply, allocations=(rates((1000,) * 6, is_billed=is_billed, price="0.1"),))
        assert {each.price for each in both.quotes()} == {price}
        assert planned(both, follows_tariff=True).blocks[0].threshold_kw == 1


def test_beside_a_household_s_own_block_rate_the_stricter_terms_hold():
    home = HomeSettings(block_threshold_kw=2, block_surcharge_per_kwh=0.05)
    outlook = planned(Supply(allocations=(rates((1000, 3000, 0, 0, 0, 0), is_billed=False),)), home)
    assert [outlook.blocks[slot][:2] for slot in (0, 4, 24)] == [
        approx((1, 0.15)),
        approx((2, 0.15)),
        approx((2, 0.05)),
    ]
    assert rates_at(outlook, MIDNIGHT).surcharge == approx(0.05)


@cache
def drawn_outlook(seed):
    return streets.drawn_home(np.random.default_rng(seed)).planned()


@settings(max_examples=25)
@given(seed=st.integers(0, 9), minutes=st.sampled_from([15, 30, 60]), most_kw=st.sampled_from([1, 30]))
def test_any_plan_gives_a_declaration_that_the_hub_takes_and_that_has_the_plan_s_energy(seed, minutes, most_kw):
    outlook, opening = drawn_outlook(seed), Opening(streets.MIDNIGHT, minutes, 1440 // minutes, 0.02)
    most_wh = 1000 * most_kw * minutes // 60
    needs = needs_of(outlook, opening, 0.3, most_wh)
    user = user_of(needs, opening, "Us", most_wh)
    assert user.omega - opening.alpha * user.min_energy_kwh == approx(0.3)
    if most_kw == 30:
        kwh = user.min_energy_kwh + sum(each.energy_kwh for each in user.tasks)
        assert kwh == approx(streets.import_kw([outlook])[0, -96:].sum() / 4, abs=0.05)


def test_what_can_move_is_declared_with_its_window_and_the_rest_with_some_spare_room():
    outlook = replan(HomeSettings(base_load_kw=0.4), ASKED, PRICES, ControlContext(MIDNIGHT - HOUR / 4, UTC))
    needs = needs_of(outlook, Opening(MIDNIGHT, 60, 24, 0.02), 0, 30_000)
    (load,) = needs.loads
    assert (load.wh, load.first, load.end, load.most_wh) == (2000, 0, 6, 2000)
    assert (set(needs.least_wh), set(needs.most_wh)) == ({400}, {600})
    assert needs_of(outlook, Opening(MIDNIGHT + DAY, 60, 24, 0.02), 0, 30_000) is None, "beyond the plan"


def test_loads_that_share_a_window_are_declared_so_that_together_they_keep_the_connection_s_limit():
    car = Car(name="Car", power_kw=11, has_setpoint=True, target=20, departures=(time(7),) * 7)
    both = ASKED | {"car": (car, CarState(plugged_in=True, at_home=True, departure=MIDNIGHT + 7 * HOUR))}
    outlook = replan(HomeSettings(base_load_kw=0.4, import_limit_kw=8), both, PRICES, NOW)
    needs = needs_of(outlook, Opening(MIDNIGHT, 60, 24, 0.02), 0, 30_000)
    _, dryer = needs.loads
    assert (dryer.wh, dryer.most_wh) == (2000, 2000)
    at_once_wh = [sum(each.most_wh for each in needs.loads if each.first <= n < each.end) for n in range(24)]
    assert max(at_once_wh) == 8000 - 400

    both["car"] = replace(car, power_kw=7, has_setpoint=False), both["car"][1]
    outlook = replan(
        HomeSettings(base_load_kw=0.4, import_limit_kw=8), both, PRICES, ControlContext(MIDNIGHT - HOUR / 4, UTC)
    )
    needs = needs_of(outlook, Opening(MIDNIGHT, 15, 96, 0.02), 0, 7500)
    assert {each.most_wh * 4 for each in needs.loads} in ({7000}, {7000, 2000}), (
        "those that cannot turn down take turns"
    )
    for n in range(96):
        assert needs.least_wh[n] + sum(each.most_wh for each in needs.loads if each.first <= n < each.end) <= 2000


def test_a_programme_that_runs_partly_on_sun_is_declared_where_it_is():
    outlook = replan(HomeSettings(), ASKED, PRICES, ControlContext(MIDNIGHT - HOUR / 4, UTC))
    with_sun = replace(outlook, plan=replace(outlook.plan, grid_kw=tuple(0.5 * kw for kw in outlook.plan.grid_kw)))
    needs = needs_of(with_sun, Opening(MIDNIGHT, 60, 24, 0.02), 0, 30_000)
    assert (needs.loads, needs.least_wh[:3]) == ((), (0, 1000, 0))


def test_a_car_that_comes_home_on_an_allocated_day_waits_for_the_next_round():
    def day(start, price, block_price, wh, payment=None):
        return Rates(start, 60, (Decimal(price),) * 24, (Decimal(block_price),) * 24, (wh,) * 24, True, payment)

    now, car = (
        MIDNIGHT - 6 * HOUR,
        Car(name="Car", power_kw=11, has_setpoint=True, target=30, departures=(time(7),) * 7),
    )
    here = {"car": (car, CarState(plugged_in=True, at_home=True, departure=MIDNIGHT + 7 * HOUR))}
    supply = Supply(
        tariff=(day(MIDNIGHT, "0.36", "0.8", 4500),),
        allocations=(day(MIDNIGHT - DAY, "0.22", "0.34", 0, Decimal(1)),),
        rounds=(day(MIDNIGHT, "0.22", "0.22", 0),),
    )

    def evening_kwh(terms):
        book, blocks = PriceBook().merged(terms.quotes(), now), terms.blocks(follows_tariff=True)
        return replan(HomeSettings(), here, book, ControlContext(now, UTC), blocks=blocks).import_kwh(now, MIDNIGHT)

    assert (evening_kwh(supply), evening_kwh(supply.taking_part(now))) == approx((30, 0))
    assert supply.taking_part(MIDNIGHT) == supply, "a day that has begun without an allocation goes by the tariff"


def test_what_was_declared_for_the_day_does_not_move_into_a_free_evening():
    now, opening = ControlContext(MIDNIGHT - HOUR, UTC), Opening(MIDNIGHT, 60, 6, 0.02)
    book = PRICES.merged([Quote(now.now, MIDNIGHT, 0.22)], now.now)
    supply = Supply(allocations=(rates((0, 0, 2000, 0, 0, 0), is_billed=False),))
    declared = replace(supply, evening=evening_of(replan(HomeSettings(), ASKED, book, now), opening))
    outlooks = (
        replan(HomeSettings(), ASKED, book, now, blocks=each.blocks(follows_tariff=False))
        for each in (supply, declared)
    )
    assert [each.schedules["dryer"].bookings[0].span.start for each in outlooks] == [now.now, MIDNIGHT + 2 * HOUR]
    too_late = replace(supply, evening=evening_of(replan(HomeSettings(), {}, book, now), opening))
    assert too_late.blocks(follows_tariff=False).followed(["Dryer"]) == supply.blocks(follows_tariff=False).steering


def test_homes_that_chase_the_same_hour_flatten_their_peak_and_can_keep_to_their_allocations():
    # In so small a street, one tie between two slots moves the peak by a tenth.
    before, allocated, after, excess = np.array([streets.street(8, seed) for seed in range(3)]).T
    assert max(after / before) < 0.6
    assert np.median(after / allocated) < 1.2
    assert max(excess) < 0.05


def test_habits_count_requests_by_the_hour_and_by_how_long_they_can_wait():
    evenings = tuple(MIDNIGHT - days * DAY + 20 * HOUR for days in (10, 8, 6, 4, 2))
    held = replace(DRYER, holds=True, has_switch=True)
    oven = WatchedAppliance(name="Oven", power_kw=3, duration=HOUR)
    car = Car(name="Car", power_kw=10, target=20, departures=(time(7),) * 7)
    pump = FlexibleLoad(name="Pump", power_kw=1, earliest=time(9), finish_by=time(17), daily_time=3 * HOUR)
    tank = Tank(name="Tank", power_kw=2, litres=200, ready_at=(time(7),))
    appliances = [
        (held, replace(held.initial(), starts=evenings, in_charge=True)),
        (DRYER, replace(DRYER.initial(), starts=evenings, in_charge=True)),
        (oven, replace(oven.initial(), starts=evenings)),
        (car, CarState(stays=tuple(Stay(at, 20) for at in evenings))),
        (pump, pump.initial()),
        (pump, replace(pump.initial(), mode=Mode.MANUAL)),
        (tank, tank.initial()),
    ]
    now = ControlContext(evenings[0] + 10 * DAY, UTC)
    habits = habits_of(appliances, replan(HomeSettings(base_load_kw=0.3), {}, PRICES, now), now)
    uses = {each.group: each for each in habits.uses}
    assert (habits.is_one_home, set(habits.base_load_kw)) == (True, {0.3})
    found = {
        group: (hour := np.argmax(each.requests), each.requests[hour], each.slack_hours[hour], each.kwh)
        for group, each in uses.items()
    }
    assert found == {
        Group.PROGRAMMES: (20, 0.5, 0.5 * 9, 1),
        Group.CARS: (20, 0.5, 0.5 * 9, 10),
        Group.FLEXIBLE: (9, 1, 5, 3),
        Group.HOT_WATER: approx((8, 1, 23 - 4.93 / 2, 4.93), abs=0.01),
        Group.FIXED: (20, 1, 0, 2.5),
    }
