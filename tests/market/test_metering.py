from datetime import UTC, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from solver_core.market import Limits
from solver_core.market.messages import MOST_READINGS, OLDEST_READING, Reading, Receipt, Welcome
from solver_core.market.trader import Membership, Trader
from solver_core.model import MINUTE
from solver_core.model.clock import DAY, SLOT

NOON, LIMITS = datetime(2027, 6, 1, 12, tzinfo=UTC), Limits.of(0.20, 0.05)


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
    counted = [*trader.state.outbox, trader.state.tally.reading]
    assert abs(sum((each.import_wh or 0) - (each.export_wh or 0) for each in counted) - expected) <= len(counted)
    assert [each.start for each in counted] == [NOON + index * SLOT for index in range(len(counted))]


def test_a_gap_is_not_filled_and_an_interval_without_a_meter_is_unknown():
    samples = (0, 6), (1, -6), (3, 6), (14, None), (16, None), (31, 6)
    assert readings(*samples) == (Reading(NOON, 100, 200, LIMITS), Reading(NOON + SLOT, None, None, LIMITS))


def test_an_hourly_interval_has_the_tightest_of_its_limits():
    (reading,) = readings((0, 0), (20, 0, Limits.of(0.1, 0.02)), (60, 0, Limits.of(0, 1)), minutes=60)
    assert reading.limits == Limits.of(0.1, 0.05)


def test_a_clock_that_was_wrong_leaves_nothing_waiting_in_the_future():
    year = 365 * 24 * 60
    assert [each.start for each in readings((year, 1), (year + 15, 1), (0, 1), (15, 1))] == [NOON]


def test_a_backlog_is_bounded_and_goes_out_one_receipt_at_a_time():
    trader = welcomed()
    for start in (NOON + index * DAY / 4 for index in range(400)):
        trader.queue(Reading(start, 1, 0, LIMITS), start)
    assert len(trader.state.outbox) == 4 * OLDEST_READING.days + 1
    first = trader.receive(trader.state.welcome).readings
    assert trader.receive(Receipt(())) is None
    second = trader.receive(Receipt(tuple(each.start for each in first))).readings
    assert (len(first), second) == (MOST_READINGS, trader.state.outbox)


def test_another_membership_gets_none_of_the_old_one_s_readings():
    trader = welcomed()
    trader.queue(Reading(NOON, 1, 0, LIMITS), NOON)
    assert trader.receive(Welcome("y-1", "Anna", NOON, "EUR", 60, 7500)) is None
