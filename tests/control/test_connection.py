"""The guard, the sharing of sun and the capacity tariffs, driven by the control layer alone."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from itertools import pairwise
from math import inf
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.control.context import ControlContext
from solver_core.control.grid.connection import ConnectionState, watch
from solver_core.control.grid.meter import Meter
from solver_core.control.home_settings import HomeSettings
from solver_core.control.power_request import PowerRequest, ShedOrder
from solver_core.control.tariff.capacity import CapacityTariff, Peaks, PriceStep
from solver_core.model import HOUR, MINUTE

from .rig import MIDNIGHT

STEP = timedelta(seconds=5)
OSLO = ZoneInfo("Europe/Oslo")
NORWAY = CapacityTariff(
    interval=HOUR, steps=(PriceStep(2, 125), PriceStep(5, 190), PriceStep(10, 300), PriceStep(15, 410))
)


def play(home, power_requests, others_kw, lag_steps, wish=lambda power_request, grant: power_request):
    """Yield the true flow and each appliance's power. They obey a step later, and the meter lags."""
    state, drawn, flows = ConnectionState(), dict.fromkeys(power_requests, 0.0), []
    for index, other_kw in enumerate(others_kw):
        now = MIDNIGHT + index * STEP
        flows.append(other_kw + sum(drawn.values()))
        yield flows[-1], drawn
        meter = Meter(total_kw=flows[max(index - lag_steps, 0)], reported_at=now, changed_at=now)
        live = {
            key: wish(replace(power_request, drawn_kw=drawn[key]), state.grant(key))
            for key, power_request in power_requests.items()
        }
        state = watch(home, state, live, meter, None, ControlContext(now, UTC))
        drawn = {key: power_request.within(state.grant(key).cap_kw) for key, power_request in live.items()}


loads = st.builds(
    lambda kw, priority: PowerRequest(drawn_kw=0, wanted_kw=kw, least_kw=kw, priority=priority),
    st.integers(1, 4),
    st.integers(1, 10),
)
STORAGE = {"shed_order": ShedOrder.FIRST, "is_storage": True}
CAR = PowerRequest(
    shed_order=ShedOrder.SECOND, may_be_spared=True, drawn_kw=0, wanted_kw=11.04, least_kw=4.14, step_kw=0.69
)
BATTERY = PowerRequest(**STORAGE, drawn_kw=0, wanted_kw=4, least_kw=0.25, step_kw=0.25)
homes = st.lists(loads | st.sampled_from([CAR, BATTERY]), min_size=1, max_size=5).map(
    lambda power_requests: dict(enumerate(power_requests))
)


@settings(max_examples=40)
@given(homes, st.lists(st.tuples(st.floats(0, 11.5), st.integers(13, 90)), min_size=1, max_size=6), st.integers(0, 2))
def test_no_overload_outlasts_a_minute_and_nothing_comes_back_within_five(power_requests, spells, lag_steps):
    others_kw = [kw for kw, steps in spells for _ in range(steps)]
    flows, powers = zip(*play(HomeSettings(import_limit_kw=12), power_requests, others_kw, lag_steps), strict=True)
    assert all(min(flows[index : index + 12]) <= 12 + 1e-6 for index in range(len(flows) - 12))
    for key in power_requests:
        cuts = [index for index, (before, after) in enumerate(pairwise(powers)) if after[key] < before[key]]
        raises = [index for index, (before, after) in enumerate(pairwise(powers)) if after[key] > before[key]]
        assert not any(0 < up - down < 60 for down in cuts for up in raises)


@settings(max_examples=20)
@given(homes)
def test_all_comes_back_once_there_is_room(power_requests):
    *_, (_, powers) = play(HomeSettings(import_limit_kw=60), power_requests, [0] * 10 + [59] * 20 + [0] * 130, 2)
    assert powers == {key: power_request.wanted_kw for key, power_request in power_requests.items()}


@settings(max_examples=30)
@given(st.lists(loads, min_size=1, max_size=4), st.floats(0, 10), st.integers(0, 6))
def test_under_steady_sun_each_load_starts_at_most_once_and_none_imports(power_requests, sun_kw, lag_steps):
    def wish(power_request, grant):
        return replace(power_request, sun_kw=power_request.least_kw, wanted_kw=grant.sun_kw)

    flows, powers = zip(
        *play(HomeSettings(), dict(enumerate(power_requests)), [-sun_kw] * 200, lag_steps, wish), strict=True
    )
    assert max(flows) <= 1e-6
    assert all(after[key] >= before[key] for before, after in pairwise(powers) for key in before)
    assert all(
        powers[-1][key] or power_request.least_kw > -flows[-1] for key, power_request in enumerate(power_requests)
    )


def beside_a_battery(gives_kw, lag_steps):
    """Yield the true flow and the car's power for 20 minutes. The battery says that it can give 4 kW."""
    home, state, car_kw, flows = HomeSettings(import_limit_kw=3), ConnectionState(), 0.0, []
    for index in range(240):
        now, given_kw = MIDNIGHT + index * STEP, min(0.5 + car_kw, gives_kw)
        flows.append(0.5 + car_kw - given_kw)
        yield flows[-1], car_kw
        power_requests = {
            "car": replace(CAR, drawn_kw=car_kw),
            "battery": PowerRequest(**STORAGE, drawn_kw=-given_kw, can_help=True, cover_kw=4 - given_kw),
        }
        meter = Meter(total_kw=flows[max(index - lag_steps, 0)], reported_at=now, changed_at=now)
        state = watch(home, state, power_requests, meter, None, ControlContext(now, UTC))
        car_kw = power_requests["car"].within(state.grant("car").cap_kw)


@pytest.mark.parametrize("lag_steps", [0, 2])
def test_a_car_starts_on_what_a_battery_can_give_and_rises_within_a_minute_without_an_overload(lag_steps):
    flows, car_kw = zip(*beside_a_battery(4, lag_steps), strict=True)
    assert max(flows) <= 3
    assert next(kw for kw in car_kw if kw) == pytest.approx(4.14)
    assert car_kw[12:] == pytest.approx([6.21] * 228)


@pytest.mark.parametrize("lag_steps", [0, 2])
def test_a_battery_that_gives_less_than_it_says_brings_only_short_overloads_five_minutes_apart(lag_steps):
    flows, _ = zip(*beside_a_battery(1, lag_steps), strict=True)
    over = [index for index, kw in enumerate(flows) if kw > 3]
    assert max(flows) == pytest.approx(3.64)
    assert all(later - first < 12 or later - first > 60 for first in over for later in over)


def test_a_battery_that_does_not_cover_the_home_is_not_counted_on():
    assert not any(kw for _, kw in beside_a_battery(0, 1))


def test_a_meter_that_a_battery_holds_at_zero_is_not_frozen():
    now = MIDNIGHT + HOUR
    assert Meter(total_kw=0, reported_at=now, changed_at=MIDNIGHT).total(now, MINUTE) == 0
    assert Meter(total_kw=-3, reported_at=now, changed_at=MIDNIGHT).total(now, MINUTE) is None


def test_a_clock_that_is_set_back_makes_no_frozen_meter_fresh():
    meter = Meter(total_kw=-3, phases_kw=(-3,), changed_at=MIDNIGHT + HOUR, phases_changed_at=MIDNIGHT + HOUR)
    assert meter.lines(MIDNIGHT) == (None,) * 4


def measured(tariff, hours, start=datetime(2027, 1, 4, tzinfo=OSLO)):
    """The peaks after some hours, given in kW by (day, hour). All others have none."""
    peaks, now = Peaks(), start.astimezone(UTC)
    for minute in range(0, (max(day for day, _ in hours) + 1) * 1440 + 3, 3):
        kw = hours.get((minute // 1440, minute // 60 % 24), 0.0)
        peaks = tariff.counted(peaks, kw, now + minute * MINUTE, OSLO)
    return peaks, now + minute * MINUTE


def test_norway_takes_the_highest_hour_of_three_different_days():
    peaks, _ = measured(NORWAY, {(0, 7): 6, (0, 8): 6.5, (0, 9): 6, (1, 18): 4, (2, 18): 3, (3, 18): 2})
    assert (NORWAY.billed_kw(peaks), NORWAY.charge(peaks)) == (pytest.approx(4.5), 190)


@given(st.lists(st.floats(1, 9), min_size=1, max_size=3))
@settings(max_examples=15)
def test_using_norways_allowance_every_day_never_reaches_the_next_step(highs):
    hours = {(day, 18): kw for day, kw in enumerate(highs)}
    least = NORWAY.steps[next(n for n, step in enumerate(NORWAY.steps) if sum(highs) / 3 < step.up_to_kw)]
    for day in range(len(highs), len(highs) + 3):
        peaks, now = measured(NORWAY, hours)
        hours[day, 18] = NORWAY.allowance_kw(peaks, now, OSLO)
    highest = sorted(hours.values())[-3:]
    assert sum(highest) / 3 < least.up_to_kw


def test_a_window_may_cross_midnight_and_keeps_to_its_days():
    tariff = CapacityTariff(interval=30 * MINUTE, opens=time(22), closes=time(2), weekdays=(0,), free_kw=1)
    monday = datetime(2027, 1, 4, tzinfo=OSLO)
    allowed = [tariff.allowance_kw(Peaks(), monday + hours * HOUR, OSLO) for hours in (1.9, 2, 21.9, 22, 24.5)]
    assert allowed == [1, inf, inf, 1, inf]


def test_time_that_was_not_seen_raises_no_peak():
    tariff, peaks = CapacityTariff(), Peaks()
    for minutes in (0, 1, 14, 15):
        peaks = tariff.counted(peaks, 15, MIDNIGHT + minutes * MINUTE, UTC)
    assert tariff.billed_kw(peaks) == 2
