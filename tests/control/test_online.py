"""Algorithm 3.1, and the forecasts that it plans on."""

from dataclasses import replace
from datetime import UTC, time

import pytest
from pytest import approx  # noqa: PT013

from solver_core import Method
from solver_core.control.context import ControlContext
from solver_core.control.devices.base.view import Status
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.programme.state import ProgrammeRun
from solver_core.control.devices.watched.watched import WatchedAppliance
from solver_core.control.home_settings import HomeSettings
from solver_core.control.replanning import NoPricesError, replan
from solver_core.forecasting.prices import PriceBook, Quote
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY

from .rig import MIDNIGHT, book_of

NOW = ControlContext(MIDNIGHT, UTC)
DRYER = Programme(name="Dryer", power_kw=2, duration=HOUR, finish_by=time(6))
ASKED = DRYER.requested(DRYER.initial(), None, NOW)
PRICES = book_of([0.30, 0.10, 0.12, 0.30, 0.30, 0.30])

both_methods = pytest.mark.parametrize("method", Method)


def start_of(outlook, key):
    return (outlook.schedules[key].bookings[0].span.start - MIDNIGHT) / HOUR


@both_methods
def test_room_is_left_for_an_oven_that_usually_wakes(method):
    oven = WatchedAppliance(name="Oven", power_kw=3, duration=HOUR)
    home = HomeSettings(block_threshold_kw=3.5, block_surcharge_per_kwh=0.1, method=method)
    habit = replace(oven.initial(), starts=tuple(MIDNIGHT - day * DAY + HOUR for day in range(1, 8)))
    for state, start in ((oven.initial(), 1), (habit, 2)):
        assert start_of(replan(home, {"oven": (oven, state), "dryer": (DRYER, ASKED)}, PRICES, NOW), "dryer") == start


@both_methods
def test_a_started_programme_is_pinned_whatever_it_costs(method):
    running = replace(DRYER.initial(), phase=Status.RUNNING, run=ProgrammeRun(started_at=MIDNIGHT - 20 * MINUTE))
    outlook = replan(HomeSettings(import_limit_kw=1, method=method), {"dryer": (DRYER, running)}, PRICES, NOW)
    (booking,) = outlook.schedules["dryer"].bookings
    assert (booking.span.start, booking.span.end) == (MIDNIGHT, MIDNIGHT + 40 * MINUTE)
    assert (booking.kwh, booking.cost) == approx((2 * 40 / 60, 0.3 * 2 * 40 / 60))
    assert [short.cause for short in outlook.plan.shortfalls] == ["over_limit"]


@both_methods
def test_late_programmes_start_as_soon_as_the_connection_has_room(method):
    late = DRYER.requested(DRYER.initial(), MIDNIGHT + 30 * MINUTE, NOW)
    outlook = replan(HomeSettings(import_limit_kw=3, method=method), dict.fromkeys("ab", (DRYER, late)), PRICES, NOW)
    assert sorted(start_of(outlook, key) for key in "ab") == [0, 1]


def test_a_programme_that_never_fits_the_connection_still_runs():
    assert start_of(replan(HomeSettings(import_limit_kw=1), {"dryer": (DRYER, ASKED)}, PRICES, NOW), "dryer") == 0


def test_no_price_at_all_is_no_plan():
    with pytest.raises(NoPricesError):
        replan(HomeSettings(), {}, PriceBook(), NOW)


def test_short_periods_count_by_their_time_and_gaps_are_estimated():
    quotes = [
        Quote(MIDNIGHT, MIDNIGHT + 10 * MINUTE, 0.1),
        Quote(MIDNIGHT + 10 * MINUTE, MIDNIGHT + 30 * MINUTE, 0.4),
    ]
    series = PriceBook().merged(quotes, MIDNIGHT).series(MIDNIGHT, 98, UTC)
    assert [(each.price, each.estimated) for each in (*series[:3], *series[96:])] == [
        (approx(0.2), False),
        (approx(0.4), False),
        (approx(0.3), True),
        (approx(0.2), True),
        (approx(0.4), True),
    ]
