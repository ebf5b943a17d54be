from datetime import UTC, datetime
from decimal import Decimal

import numpy as np
from pytest import approx  # noqa: PT013

from solver_core.market import AuctionSummary, Expectation, LimitPrices
from solver_core.market.learning import COUNTED_ON, FORGETTING, PRIOR_DAYS, STEADY_LIMIT
from solver_core.market.messages import Line, Result
from solver_core.model import HOUR
from solver_core.model.clock import DAY, SLOT

NOON, LIMITS = datetime(2027, 6, 1, 12, tzinfo=UTC), LimitPrices.of(0.20, 0.05)
NOTHING = (0, 0)
GLUT = AuctionSummary(price=Decimal("0.06"), supply_wh=9000, demand_wh=2000, homes=9, buyers=6)


def billed(day, gain_per_kwh, net_wh=500, shared_wh=500, limits=LIMITS):
    return Line(NOON + day * DAY, net_wh, shared_wh, Decimal(gain_per_kwh * shared_wh / 1000), limits)


def taught(*lines):
    expectation = Expectation()
    for line in lines:
        expectation = expectation.with_line(line)
    return expectation


def test_the_recursion_equals_weighted_least_squares_on_all_days_at_once():
    rng = np.random.default_rng(1)
    days = np.sort(rng.choice(40, 25, replace=False))
    limits = rng.uniform(0.1, 0.3, 25).round(6)
    gains = 0.6 * (limits - 0.07) + rng.normal(0, 0.005, 25)
    learnt = taught(
        *(billed(int(d), y, limits=LimitPrices.of(x, 0)) for d, x, y in zip(days, limits, gains, strict=True))
    )

    weights = FORGETTING ** (days[-1] - days)
    mean_x, mean_y = np.average(limits, weights=weights), np.average(gains, weights=weights)
    rows = np.vstack([np.sqrt(weights)[:, None] * np.c_[np.ones(25), limits - mean_x], [0, STEADY_LIMIT * mean_y]])
    level, slope = np.linalg.lstsq(rows, np.r_[np.sqrt(weights) * gains, 0], rcond=None)[0]
    expected = (level + slope * (0.25 - mean_x)) * weights.sum() / (weights.sum() + PRIOR_DAYS)
    assert learnt.gains(NOON + 50 * DAY, LimitPrices.of(0.25, 0)) == (approx((expected, 2)), NOTHING)
    assert slope == approx(0.6, abs=0.05)


def test_directions_and_times_of_day_are_learnt_apart_and_a_change_is_followed():
    summer = [billed(day, 0.12) for day in range(200)]
    learnt = taught(*summer, billed(200, 0.03, net_wh=-500))
    assert learnt.gains(NOON + 201 * DAY, LIMITS) == (
        approx((0.12, 2), abs=0.006),
        approx((0.03 / (1 + PRIOR_DAYS), 2)),
    )
    assert learnt.gains(NOON + 201 * DAY + SLOT, LIMITS) == (NOTHING, NOTHING)
    assert taught(*summer, *(billed(day, 0) for day in range(200, 215))).gains(NOON, LIMITS)[0].per_kwh < 0.012


def test_a_corrected_bill_replaces_the_first_and_a_repeated_or_older_one_changes_nothing():
    right = taught(billed(0, 0.1), billed(1, 0.08))
    assert taught(billed(0, 0.1), billed(1, 0), billed(1, 0.08), billed(1, 0.08), billed(0, 0.3)) == right


def test_the_auction_replaces_what_was_learnt_for_its_interval_only():
    learnt = taught(*(billed(day, 0.02) for day in range(9)))
    today = NOON + 9 * DAY
    live = learnt.with_result(Result(today, GLUT), None)
    assert live.gains(today + SLOT / 2, LIMITS) == (approx((0.14, 4 * 7 / 7)), NOTHING)
    assert live.gains(today + DAY, LIMITS) == learnt.gains(today + DAY, LIMITS)
    assert learnt.with_result(Result(today, AuctionSummary()), None).gains(today, LIMITS) == (NOTHING, NOTHING)


def test_a_seller_counts_on_its_award_and_its_share_of_what_is_still_wanted():
    short = AuctionSummary(price=Decimal("0.2"), supply_wh=1000, demand_wh=2000, homes=9, buyers=5)
    for summary, expected in ((GLUT, (0.01, 1)), (short, (0.15, 2))):
        live = Expectation().with_result(Result(NOON, summary, awarded_wh=250), LIMITS)
        assert live.gains(NOON, LIMITS)[1] == approx(expected)


def test_a_bill_lowers_the_power_only_if_the_home_got_less_than_it_drew():
    auctioned = Expectation().with_result(Result(NOON, GLUT), LIMITS)
    for line, kw in ((billed(0, 0.14), COUNTED_ON * 4), (billed(0, 0.14, net_wh=1500, shared_wh=250), 1)):
        assert auctioned.with_line(line).gains(NOON + DAY, LIMITS)[0].kw == approx(kw)


def test_auctions_teach_the_usual_price_for_all_of_an_hourly_interval_until_trade_has_dried_up():
    learnt = Expectation(interval=HOUR).with_result(Result(NOON, GLUT), LIMITS)
    assert (learnt.price(NOON + HOUR, LIMITS), learnt.price(NOON + 2 * HOUR, LIMITS)) == (0.06, None)
    assert learnt.price(NOON + DAY + 3 * SLOT, LIMITS) == approx(0.06)
    assert learnt.gains(NOON + DAY + 3 * SLOT, LIMITS)[0].per_kwh > 0.1
    for day in range(1, 9):
        learnt = learnt.with_result(Result(NOON + day * DAY, AuctionSummary()), LIMITS)
    assert learnt.price(NOON + 9 * DAY, LIMITS) is None


def test_bills_without_an_auction_leave_the_first_day_s_expected_price_as_it_is():
    present = Result(NOON - SLOT, GLUT)
    for yesterday in (billed(-1, 0.1), billed(-1, 0, shared_wh=0)):
        assert taught(yesterday).with_result(present, LIMITS).price(NOON, LIMITS) == 0.06
