"""Each reason is one that the plan bears out."""

from dataclasses import replace
from datetime import UTC, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from solver_core import Method
from solver_core.control.context import ControlContext
from solver_core.control.devices.battery.battery import HomeBattery
from solver_core.control.devices.car.car import Car
from solver_core.control.devices.flexible.flexible import FlexibleLoad
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.solar.solar import SolarInverter
from solver_core.control.devices.tank.tank import Tank
from solver_core.control.home_settings import HomeSettings
from solver_core.control.reason import Reason, Why
from solver_core.control.replanning import replan
from solver_core.control.tariff.capacity import CapacityTariff
from solver_core.model import HOUR, MINUTE, BatteryMode
from solver_core.model.clock import SLOT
from solver_core.planning.trial import Trial

from .rig import MIDNIGHT, book_of

NOW = ControlContext(MIDNIGHT, UTC)
DRYER = Programme(name="Dryer", power_kw=2, duration=HOUR, finish_by=time(6))
PUMP = FlexibleLoad(name="Pump", power_kw=1, earliest=time(0), finish_by=time(6), daily_time=2 * HOUR)
OVEN = replace(DRYER, name="Oven", power_kw=3)
BAKING = OVEN, OVEN.initial().begun(MIDNIGHT)
BATTERY = HomeBattery(name="Battery", power_kw=4, discharge_kw=4, capacity_kwh=8, modes=tuple(BatteryMode), lowest=0)
CAR = Car(name="Car", power_kw=11, has_setpoint=True, capacity_kwh=50, target=80, departures=(time(7),) * 7)
TANK = Tank(name="Tank", power_kw=2, has_switch=True, litres=200, ready_at=(time(7),), legionella=None)
NIGHT = [0.30, 0.30, 0.10, 0.12] + [0.30] * 20
EVENING_PEAK = [0.20] * 18 + [0.60] + [0.20] * 5


def hour(number):
    return MIDNIGHT + number * HOUR


def seen(device, context=NOW, **reading):
    return device, device.step(device.initial(), device.reading_type(**reading), context).state


def asked(deadline=None, context=NOW):
    return DRYER, DRYER.requested(DRYER.initial(), deadline, context)


def panels(kw, first, last, **more):
    forecast = {MIDNIGHT + slot * SLOT: kw * (first <= slot / 4 % 24 < last) for slot in range(4 * 48)}
    return seen(SolarInverter(name="Solar", power_kw=kw, forecast_kw=forecast, **more))


def planned(hourly, *devices, context=NOW, **home):
    appliances = {device.name: (device, state) for device, state in devices}
    return replan(HomeSettings(method=Method.FAST, **home), appliances, book_of(hourly), context)


def reasons(outlook, name):
    return [booking.reason for booking in outlook.schedules[name].bookings]


def test_a_wait_names_its_start_and_what_it_saves():
    assert reasons(planned(NIGHT, asked()), "Dryer") == [Reason(Why.CHEAPER, start=hour(2), amount=approx(0.40))]


def test_a_wait_for_the_sun_saves_the_price_less_the_feed_in():
    outlook = planned([0.3], asked(hour(20)), panels(4, 11, 13), feed_in_per_kwh=0.05)
    assert reasons(outlook, "Dryer") == [Reason(Why.CHEAPER_ON_SUN, start=hour(11), amount=approx(0.50))]


def test_a_wait_that_the_connection_forces_is_not_called_a_saving():
    outlook = planned([0.1] + [0.3] * 23, asked(), BAKING, import_limit_kw=4)
    assert reasons(outlook, "Dryer") == [Reason(Why.NO_ROOM, start=hour(1))]


def test_a_wait_for_the_months_peak_says_so():
    capacity = CapacityTariff(price_per_kw=4, free_kw=3)
    outlook = planned([0.1] + [0.3] * 23, asked(), BAKING, capacity=capacity)
    assert reasons(outlook, "Dryer") == [Reason(Why.CHEAPER_FOR_PEAK, start=hour(1), amount=approx(2 * 4 - 0.4))]


@pytest.mark.parametrize(
    ("price_now", "why", "amount"), [(0.10, Why.SAME_COST, None), (0.095, Why.NOT_WORTH_MOVING, approx(0.01))]
)
def test_a_run_that_only_keeps_its_place_claims_no_saving(price_now, why, amount):
    _, state = asked()
    state = replace(state, schedule=planned(NIGHT, (DRYER, state)).schedules["Dryer"])
    outlook = planned([price_now, *NIGHT[1:]], (DRYER, state))
    assert reasons(outlook, "Dryer") == [Reason(why, start=hour(2), amount=amount)]


@pytest.mark.parametrize(("minutes", "why"), [(65, Why.DEADLINE), (30, Why.LATE)])
def test_a_run_with_no_time_to_spare_names_its_owners_deadline(minutes, why):
    deadline = MIDNIGHT + minutes * MINUTE
    assert reasons(planned(NIGHT, asked(deadline)), "Dryer") == [Reason(why, time=deadline)]


def test_runs_that_do_not_wait_compare_their_price_with_their_windows():
    first, second, *tomorrow = reasons(planned([0.1, 0.4, 0.4, 0.1, 0.4, 0.4], seen(PUMP)), "Pump")
    assert first == Reason(Why.LOW_PRICE, price=approx(0.1), other_price=approx(0.3))
    assert second == replace(first, start=hour(3))
    assert [each.start for each in tomorrow] == [hour(24), hour(27)]


def test_a_window_that_is_not_open_is_compared_with_its_opening():
    _, tomorrow = reasons(planned(NIGHT, seen(PUMP)), "Pump")
    assert tomorrow == Reason(Why.CHEAPER_THAN_OPENING, start=hour(26), amount=approx(0.38), time=hour(24))


def test_a_cars_saving_is_against_charging_at_full_power_from_now():
    car = seen(CAR, level=60.2)
    assert reasons(planned(NIGHT, car), "Car") == [Reason(Why.CHEAPER, start=hour(2), amount=approx(11 * 0.2))]


@pytest.mark.parametrize("home", [{"import_limit_kw": 11}, {"capacity": CapacityTariff(price_per_kw=4, free_kw=11)}])
def test_an_adjustable_car_is_compared_at_the_power_that_there_is_room_for(home):
    outlook = planned(NIGHT, seen(CAR, level=62.0), base_load_kw=0.3, **home)
    assert reasons(outlook, "Car") == [Reason(Why.CHEAPER, start=hour(2), amount=approx(10 * 0.2))]


def test_a_car_waits_for_room_only_if_its_least_power_has_none():
    outlook = planned([0.1] + [0.3] * 23, seen(CAR, level=75.0), BAKING, import_limit_kw=6)
    assert reasons(outlook, "Car") == [Reason(Why.NO_ROOM, start=hour(1))]


def test_a_car_under_its_minimum_does_not_promise_its_departure():
    context = replace(NOW, now=hour(6.5))
    outlook = planned(NIGHT, seen(replace(CAR, minimum=50), context, level=10.0), context=context)
    assert [each.why for each in reasons(outlook, "Car")] == [Why.MINIMUM]


def test_a_deadline_that_is_far_off_is_not_the_cause_of_a_run():
    assert reasons(planned([0.3], asked(hour(20))), "Dryer") == [Reason(Why.NO_BETTER_TIME, time=hour(20))]


def test_a_run_that_ends_in_time_between_two_slots_is_not_late():
    context = replace(NOW, now=MIDNIGHT + 3 * MINUTE)
    deadline = context.now + 70 * MINUTE
    outlook = planned(NIGHT, asked(deadline, context), context=context)
    assert reasons(outlook, "Dryer") == [Reason(Why.DEADLINE, time=deadline)]


def test_a_tank_promises_hot_water_only_for_its_owners_times_that_it_can_keep():
    context = replace(NOW, now=hour(6.75))
    now, *later = reasons(planned(NIGHT, seen(TANK, context, switch=True, temperature=38.0), context=context), "Tank")
    assert now == Reason(Why.LATE, time=hour(7))
    assert {(each.why, each.time) for each in later} == {(Why.HOT_WATER, hour(31)), (Why.STAYS_WARM, None)}


def test_a_tank_names_the_time_that_its_heat_is_for():
    first, *_ = reasons(planned(NIGHT, seen(TANK, switch=False, temperature=45.0)), "Tank")
    assert (first.why, first.time, first.price) == (Why.HOT_WATER, hour(7), approx(0.11, abs=0.011))


def test_a_tank_names_its_legionella_cycle():
    tank = replace(TANK, legionella=60.0, highest=65.0)
    assert Why.LEGIONELLA in {each.why for each in reasons(planned(NIGHT, seen(tank, temperature=45.0)), "Tank")}


def test_a_battery_that_would_cover_the_run_either_way_leaves_no_saving_to_claim():
    """Against the grid's prices alone, waiting would seem to save 0.40."""
    _, state = asked()
    state = replace(state, schedule=planned(NIGHT, (DRYER, state)).schedules["Dryer"])
    full = seen(replace(BATTERY, modes=(BatteryMode.AUTO,)), level=100.0)
    assert reasons(planned(NIGHT, (DRYER, state), full), "Dryer") == [Reason(Why.SAME_COST, start=hour(2))]


def first_of(outlook, mode):
    return next(each.reason for each in outlook.schedules["Battery"].bookings if each.mode is mode)


def test_a_battery_names_the_peak_that_it_charges_and_holds_for():
    outlook = planned([0.1, *EVENING_PEAK[1:]], seen(BATTERY, level=0.0), base_load_kw=3)
    for_peak = {"time": hour(18), "other_price": approx(0.6)}
    assert first_of(outlook, BatteryMode.CHARGE) == Reason(
        Why.CHARGES_FOR_PEAK, price=approx(0.1, abs=0.01), **for_peak
    )
    assert first_of(outlook, BatteryMode.NO_DISCHARGE) == Reason(Why.HOLDS_FOR_PEAK, price=approx(0.2), **for_peak)


def test_a_battery_names_its_target():
    outlook = planned(NIGHT, seen(replace(BATTERY, target=90, target_at=time(5)), level=0.0))
    assert first_of(outlook, BatteryMode.CHARGE) == Reason(Why.CHARGES_FOR_TARGET, time=hour(5), level=approx(90))


@pytest.mark.parametrize(
    ("grid_charging", "mode", "why"),
    [(True, BatteryMode.CHARGE, Why.CHARGES_SHORT), (False, BatteryMode.NO_DISCHARGE, Why.HOLDS_SHORT)],
)
def test_a_battery_does_not_promise_a_target_that_it_misses(grid_charging, mode, why):
    battery = replace(BATTERY, target=90, target_at=time(0, 30), grid_charging=grid_charging)
    outlook = planned(NIGHT, seen(battery, level=20.0), base_load_kw=1)
    assert first_of(outlook, mode) == Reason(why, time=hour(0.5), level=approx(90))


def test_a_price_below_the_mean_is_no_peak():
    hourly = [0.05, 0.25, 0.25, 0.05, 0.05, 0.05] + [0.4] * 18
    outlook = planned(hourly, seen(BATTERY, level=0.0), base_load_kw=3)
    reason = first_of(outlook, BatteryMode.CHARGE)
    assert (reason.why, reason.other_price) == (Why.CHARGES_FOR_PRICE, approx(0.25))


def test_a_battery_says_that_it_is_paid_to_charge():
    outlook = planned([-0.1] + [0.3] * 23, seen(BATTERY, level=0.0))
    assert first_of(outlook, BatteryMode.CHARGE) == Reason(Why.CHARGES_BELOW_ZERO)


def test_a_battery_says_that_it_holds_for_the_car():
    outlook = planned(
        NIGHT, seen(replace(BATTERY, spares_cars=True, grid_charging=False), level=90.0), seen(CAR, level=60.0)
    )
    assert first_of(outlook, BatteryMode.NO_DISCHARGE) == Reason(Why.SPARES_CAR)


def test_a_battery_says_that_it_charges_for_a_load_that_the_connection_cannot_carry():
    pump = replace(PUMP, power_kw=5, earliest=time(4))
    outlook = planned([0.3], seen(BATTERY, level=0.0), seen(pump), import_limit_kw=4)
    assert first_of(outlook, BatteryMode.CHARGE) == Reason(Why.CHARGES_FOR_LIMIT, time=hour(4))


def test_a_battery_names_the_price_at_which_it_sells():
    outlook = planned(EVENING_PEAK, seen(replace(BATTERY, selling=True), level=100.0), feed_in_follows_price=True)
    reason = first_of(outlook, BatteryMode.DISCHARGE)
    assert (reason.why, reason.price) == (Why.SELLS, approx(0.6))
    assert 0.2 < reason.other_price < 0.22


def test_a_battery_that_lets_the_morning_sun_pass_says_when_it_charges():
    hourly = [0.3] * 12 + [-0.05] * 2 + [0.3] * 10
    battery = seen(replace(BATTERY, grid_charging=False), level=0.0)
    outlook = planned(hourly, battery, panels(5, 8, 14), feed_in_follows_price=True, fee_per_kwh=0.1, base_load_kw=0.5)
    reason = first_of(outlook, BatteryMode.NO_CHARGE)
    assert (reason.why, reason.time, reason.price) == (Why.CHARGES_LATER, hour(12), approx(0.3))


def test_panels_name_what_export_would_cost():
    outlook = planned(
        [0.3] * 12 + [-0.05] + [0.3] * 11, panels(5, 8, 14, has_setpoint=True), feed_in_follows_price=True
    )
    assert reasons(outlook, "Solar")[0] == Reason(Why.EXPORT_COSTS, start=hour(12), price=approx(0.05))


def test_a_plan_without_reasons_has_the_same_runs():
    appliances = {each.name: (each, state) for each, state in (asked(), seen(BATTERY, level=20.0))}
    told, untold = (
        replan(HomeSettings(method=Method.FAST), appliances, book_of(NIGHT), NOW, wants_reasons=each).schedules["Dryer"]
        for each in (True, False)
    )
    (booking,) = told.bookings
    assert booking.reason.why is Why.CHEAPER
    assert untold == replace(told, bookings=(replace(booking, reason=Reason(Why.PLANNED)),))


PRICES = st.lists(st.integers(-10, 60).map(lambda cents: cents / 100), min_size=24, max_size=24)


@given(PRICES, st.integers(0, 14), st.integers(2, 23), st.floats(0, 4))
@settings(max_examples=60)
def test_a_stated_saving_is_what_planning_again_with_no_time_to_wait_costs_more(hourly, minute, deadline, sun_kw):
    context = replace(NOW, now=MIDNIGHT + minute * MINUTE)
    home = {"base_load_kw": 0.4, "feed_in_per_kwh": -0.1, "block_threshold_kw": 1.0, "block_surcharge_per_kwh": 0.05}
    outlook, at_once = (
        planned(hourly, asked(by, context), panels(sun_kw + 0.1, 6, 18), context=context, **home)
        for by in (hour(deadline), context.now + MINUTE)
    )
    (booking,) = outlook.schedules["Dryer"].bookings
    assert at_once.schedules["Dryer"].bookings[0].span.start == context.now
    if booking.span.start > context.now:
        assert (booking.reason.amount or 0) == approx(at_once.plan.cost - outlook.plan.cost, abs=0.005)
    assert (booking.reason.start or context.now) == booking.span.start


@given(PRICES, st.integers(0, 100), st.booleans(), st.floats(0.1, 6))
@settings(max_examples=15)
def test_what_a_battery_says_is_in_the_plan(hourly, level, sells, sun_kw):
    battery = seen(replace(BATTERY, selling=sells), level=float(level))
    home = {"base_load_kw": 1.0, "feed_in_follows_price": True, "fee_per_kwh": 0.05}
    outlook = planned(hourly, battery, asked(), panels(sun_kw, 8, 16), **home)
    own, prices = outlook.plan.batteries["Battery"], outlook.scenario.import_price
    # A trial that moves nothing has to play the battery as the verified plan does.
    assert Trial(outlook.scenario, outlook.plan).cost() == approx(outlook.plan.cost, abs=1e-3)
    for booking in outlook.schedules["Battery"].bookings:
        reason = booking.reason
        slot = ((reason.time or MIDNIGHT) - MIDNIGHT) // SLOT
        assert reason.time is None or reason.time - booking.span.end >= timedelta()
        if reason.why in (Why.CHARGES_FOR_PEAK, Why.HOLDS_FOR_PEAK):
            assert own.power_kw[slot] > 0
            assert prices[slot] == reason.other_price > reason.price
        elif reason.why in (Why.CHARGES_LATER, Why.MAKES_ROOM):
            assert own.power_kw[slot] < 0
        slots = outlook.scenario.horizon.window(booking.span.start, booking.span.end)
        if reason.why.startswith("charges_for"):
            assert (booking.mode, booking.kwh > 0) == (BatteryMode.CHARGE, True)
        elif reason.why.startswith("holds"):
            assert max(own.power_kw[each] for each in slots) < 0.01 < own.stored_kwh[slots[-1]]
        elif reason.why in (Why.CHARGES_LATER, Why.LETS_SUN_PASS):
            assert min(outlook.plan.grid_kw[each] for each in slots) < 0
