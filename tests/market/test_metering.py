from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver_core.market import AuctionSummary, LimitPrices
from solver_core.market.messages import MOST_READINGS, OLDEST_READING, Reading, Receipt, Result, Welcome
from solver_core.market.trader import Membership, Trader
from solver_core.model import MINUTE
from solver_core.model.clock import SLOT

NOON, LIMITS = datetime(2027, 6, 1, 12, tzinfo=UTC), LimitPrices.of(0.20, 0.05)


def welcomed(minutes=15):
    trader = Trader(Membership(), lambda _: None)
    trader.receive(Welcome("x-1", "Anna", NOON, "EUR", minutes, 7500))
    return trader


def readings(*samples, minutes=15):
    trader = welcomed(minutes)
    for minute, kw, *limits in samples:
        trader.count(NOON + minute * MINUTE, kw, *(limits or [LIMITS]))
    return trader.state.outbox


@given(st.lists(st.tuples(st.integers(0, 180), st.floats(-9, 9)), min_size=10, max_size=60))
def test_no_energy_is_lost_or_counted_twice_at_the_edges(steps):
    trader, now, expected = welcomed(), NOON, 0.0
    for seconds, kw in steps:
        trader.count(now, kw, LIMITS)
        now, expected = now + timedelta(seconds=seconds), expected + kw * seconds / 3.6
    trader.count(now, None, LIMITS)
    counted = [*trader.state.outbox, trader.state.tally.reading(SLOT)]
    assert abs(sum((each.import_wh or 0) - (each.export_wh or 0) for each in counted) - expected) <= len(counted)
    assert [each.start for each in counted] == [NOON + index * SLOT for index in range(len(counted))]


def test_a_gap_is_not_filled_and_an_interval_without_a_meter_is_unknown():
    samples = (0, 6), (1, -6), (3, 6), (14, None), (16, None), (31, 6)
    assert readings(*samples) == (Reading(NOON, 100, 200, LIMITS), Reading(NOON + SLOT, None, None, LIMITS))


def test_an_hourly_interval_has_the_tightest_of_its_limits_and_none_if_it_missed_a_quarter():
    samples = (0, 0), (20, 0, LimitPrices.of(0.1, 0.02)), (30, 0), (45, 0), (60, 0, LimitPrices.of(0, 1))
    assert [each.limits for each in readings(*samples, minutes=60)] == [LimitPrices.of(0.1, 0.05)]
    assert [each.limits for each in readings(*samples[2:], minutes=60)] == [None]


@pytest.mark.parametrize("wrong", [-24 * 60, 14, 365 * 24 * 60])
def test_a_clock_that_is_wrong_for_a_minute_costs_no_reading_that_waits(wrong):
    steady = [(minute, 1) for minute in range(46)]
    assert set(readings(*steady)) <= set(readings(*steady, (wrong, 1), (wrong + 1, 1), (47, 1)))


def test_a_reading_from_a_clock_that_was_ahead_does_not_stand_in_for_the_true_one():
    trader = welcomed()
    for minute, kw in [(72, 9), (75, 9), *((minute, 1) for minute in range(76))]:
        trader.count(NOON + minute * MINUTE, kw, LIMITS)
        if minute % 15 == 13:
            trader.receive(Result(NOON + (minute + 2) * MINUTE, AuctionSummary(), 0, 0))
    assert [each.import_wh for each in trader.state.outbox] == [250] * 5


def test_a_backlog_is_bounded_and_goes_out_one_receipt_at_a_time():
    trader, most = welcomed(), OLDEST_READING // SLOT
    trader.queue(*(backlog := [Reading(NOON + index * SLOT, 1, 0, LIMITS) for index in range(most + 5)]))
    first = trader.receive(trader.state.welcome).readings
    assert trader.receive(Receipt(())) is None
    second = trader.receive(Receipt(tuple(each.start for each in first))).readings
    assert [*first, *second] == backlog[5 : 5 + 2 * MOST_READINGS]


def test_another_membership_gets_none_of_the_old_one_s_readings():
    trader = welcomed()
    trader.queue(Reading(NOON, 1, 0, LIMITS))
    assert trader.receive(Welcome("y-1", "Anna", NOON, "EUR", 60, 7500)) is None
