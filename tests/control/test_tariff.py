"""The true price in each direction, and plans that are made on it."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from statistics import fmean
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from solver_core import Method
from solver_core.control.context import ControlContext
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.home_settings import HomeSettings
from solver_core.control.replanning import replan
from solver_core.control.tariff.billing import NetworkCharge
from solver_core.forecasting.prices import PriceBook, Quote
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY, SLOT

BERLIN = ZoneInfo("Europe/Berlin")
MONDAY = datetime(2027, 1, 11, tzinfo=BERLIN).astimezone(UTC)
NOW = ControlContext(MONDAY, BERLIN)


def book_of(prices, start=MONDAY, step=SLOT):
    quotes = [Quote(start + n * step, start + (n + 1) * step, price) for n, price in enumerate(prices)]
    return PriceBook().merged(quotes, start)


def paid(home, book, slots, context=NOW):
    return [each.price for each in home.import_prices(book, slots, context)]


def test_vat_is_added_to_every_part_of_the_import_price():
    network = (NetworkCharge(price=0.04), NetworkCharge(price=0.06, opens=time(0, 15), closes=time(6)))
    home = HomeSettings(multiplier=1.1, fee_per_kwh=0.02, network_charges=network, tax_per_kwh=0.03, vat=0.25)
    assert paid(home, book_of([0.1, -0.1]), 2) == approx([0.25, 0.05])


@pytest.mark.parametrize(
    ("charge", "hours"),
    [
        ({"opens": time(17), "closes": time(19), "weekdays": (0, 1)}, [17, 18, 41, 42]),
        ({"opens": time(22), "closes": time(1), "weekdays": (1,)}, [24, 46, 47]),
        ({"opens": time(22), "weekdays": (0,)}, [22, 23]),
        ({"weekdays": (2,), "months": (1,)}, list(range(48, 72))),
        ({"months": (2, 12)}, []),
    ],
)
def test_a_network_charge_follows_the_local_clock_and_calendar(charge, hours):
    home = HomeSettings(network_charges=(NetworkCharge(price=1, **charge),))
    prices = paid(home, book_of([0] * 72, step=HOUR), 72 * 4)
    assert prices == [slot // 4 in hours for slot in range(72 * 4)]


@pytest.mark.parametrize(("day", "hours"), [((2027, 3, 28), [1, 2]), ((2027, 10, 31), [1, 2, 3, 4])])
def test_a_network_charge_keeps_its_local_times_when_the_clock_changes(day, hours):
    midnight = datetime(*day, tzinfo=BERLIN).astimezone(UTC)
    home = HomeSettings(network_charges=(NetworkCharge(price=1, opens=time(1), closes=time(4)),))
    prices = paid(home, book_of([0] * 8, midnight, HOUR), 32, ControlContext(midnight, BERLIN))
    assert prices == [slot // 4 in hours for slot in range(32)]


@pytest.mark.parametrize(
    ("terms", "own", "earned"),
    [
        ({"feed_in_per_kwh": 0.08}, book_of([0.5, 0.6]), (0.08, 0.08)),
        ({"feed_in_follows_price": True, "feed_in_multiplier": 0.9, "feed_in_per_kwh": -0.01}, None, (0.08, -0.1)),
        ({"feed_in_follows_price": True}, book_of([0.05, 0.06]), (0.05, 0.06)),
        ({"feed_in_follows_price": True, "feed_in_per_kwh": 0.01}, PriceBook(), (0.01, 0.01)),
        ({"net_metering": True, "feed_in_per_kwh": -0.05}, book_of([0.5, 0.6]), (0.35, 0.15)),
    ],
)
def test_what_export_earns(terms, own, earned):
    book = replace(book_of([0.1, -0.1]), export=own)
    assert HomeSettings(fee_per_kwh=0.3, **terms).export_prices(book, 2, NOW) == approx(earned)


@pytest.mark.parametrize("book", [PriceBook(), book_of([0.1], MONDAY - 9 * DAY)])
def test_without_any_recent_price_there_is_none_in_either_direction(book):
    home = HomeSettings(feed_in_per_kwh=0.08, billing_interval=HOUR)
    assert (home.import_prices(book, 4, NOW), home.export_prices(book, 4, NOW)) == ([], ())


@pytest.mark.parametrize("minutes", [0, 5, 45, 120])
def test_an_interval_that_does_not_fit_the_hour_is_refused(minutes):
    with pytest.raises(ValueError, match="15, 30 or 60 minutes"):
        HomeSettings(billing_interval=minutes * MINUTE)


@given(
    st.lists(st.floats(-1, 1), min_size=24, max_size=24),
    st.sampled_from([1, 2, 4]),
    st.integers(0, 119),
    st.integers(1, 16),
    st.sampled_from([(2027, 3, 28), (2027, 10, 31)]),
    st.sampled_from(["Europe/Berlin", "Europe/London", "Asia/Kathmandu", "Australia/Adelaide"]),
)
def test_a_slot_costs_the_mean_of_its_whole_local_interval(prices, size, minute, slots, day, zone):
    midnight = datetime(*day, tzinfo=ZoneInfo(zone)).astimezone(UTC)
    home = HomeSettings(billing_interval=size * SLOT, feed_in_follows_price=True)
    book, context = book_of(prices, midnight), ControlContext(midnight + minute * MINUTE, ZoneInfo(zone))
    wanted = range(minute // 15, minute // 15 + slots)
    means = approx([fmean(prices[slot - slot % size :][:size]) for slot in wanted], abs=1e-7)
    assert [each.start for each in home.import_prices(book, slots, context)] == [midnight + n * SLOT for n in wanted]
    assert paid(home, book, slots, context) == means
    assert list(home.export_prices(book, slots, context)) == means


def test_an_hour_that_is_partly_published_is_an_estimate():
    prices = HomeSettings(billing_interval=HOUR).import_prices(book_of([0.1] * 6), 8, NOW)
    assert [each.estimated for each in prices] == [False] * 4 + [True] * 4


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize(
    ("interval", "minute", "cost"), [(SLOT, 0, 0.10), (HOUR, 0, 0.25), (HOUR, 15, 0.25), (HOUR, 30, 0.25)]
)
def test_a_run_costs_what_the_contract_bills(method, interval, minute, cost):
    job = Programme(name="Job", power_kw=2, duration=30 * MINUTE, finish_by=time(1))
    context = ControlContext(MONDAY + timedelta(minutes=minute), BERLIN)
    appliances = {"job": (job, job.requested(job.initial(), None, context))}
    home = HomeSettings(billing_interval=interval, method=method)
    (booking,) = replan(home, appliances, book_of([0.4, 0.1, 0.1, 0.4]), context).schedules["job"].bookings
    assert booking.cost == approx(cost)


@pytest.mark.parametrize("method", Method)
def test_a_network_charge_moves_a_run_off_the_cheapest_spot_price(method):
    job = Programme(name="Job", power_kw=2, duration=HOUR, finish_by=time(3))
    home = HomeSettings(network_charges=(NetworkCharge(price=0.1, closes=time(2)),), method=method)
    appliances = {"job": (job, job.requested(job.initial(), None, NOW))}
    (booking,) = replan(home, appliances, book_of([0.3, 0.1, 0.15], step=HOUR), NOW).schedules["job"].bookings
    assert (booking.span.start, booking.cost) == (MONDAY + 2 * HOUR, approx(0.3))


@given(st.integers(1, 200), st.integers(0, 5 * 24 * 60), st.sampled_from([SLOT, HOUR]))
def test_a_plan_looks_36_hours_ahead_however_little_is_published(published, minute, interval):
    context = ControlContext(MONDAY + minute * MINUTE, BERLIN)
    outlook = replan(
        HomeSettings(billing_interval=interval, method=Method.FAST), {}, book_of([0.2] * published), context
    )
    assert outlook.scenario.horizon.slots * SLOT >= 1.5 * DAY
    whole = MONDAY + published * SLOT // interval * interval
    assert [each.estimated for each in outlook.prices] == [each.start >= whole for each in outlook.prices]
    assert [each.price for each in outlook.prices] == approx([0.2] * len(outlook.prices))
