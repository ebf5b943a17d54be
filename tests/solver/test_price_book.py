from datetime import UTC, datetime
from itertools import accumulate
from random import Random
from statistics import fmean

import pytest

from solver_core.forecasting.prices import FORESEEN, PriceBook, Quote, implied_ends
from solver_core.model import MINUTE
from solver_core.model.clock import DAY, SLOT

MIDNIGHT = datetime(2027, 1, 11, tzinfo=UTC)


def test_a_long_forecast_is_news_once_a_day_and_always_reaches_as_far_as_is_foreseen():
    forecast, book, news = [Quote(MIDNIGHT, MIDNIGHT + 10 * DAY, 0.3)], PriceBook(), []
    for now in (MIDNIGHT + slot * SLOT for slot in range(2 * DAY // SLOT)):
        before, book = book, book.merged(forecast, now)
        assert now + FORESEEN <= max(book.prices) + SLOT <= now + FORESEEN + DAY
        if book != before:
            news.append(now)
    assert news == [MIDNIGHT, MIDNIGHT + DAY]


@pytest.mark.parametrize(
    ("steps", "lengths"),
    [
        ([], [60]),
        ([5, 5, 30, 30, 30], [5, 5, 30, 30, 30, 30]),
        ([30, 30, 5, 5], [30, 30, 5, 5, 5]),
        ([5, 5, 15, 30, 60, 60], [5, 5, 15, 30, 60, 60, 60]),
        ([60, 180, 180, 180], [60, 180, 180, 180, 180]),
        ([15, 15, 60, 15], [15] * 5),
        ([15, 30, 30, 15], [15] * 5),
        ([60, 60, 300], [60] * 4),
        ([300, 60, 60], [60] * 4),
        ([60, 120, 120, 60], [60] * 5),
    ],
)
def test_longer_periods_are_told_from_gaps(steps, lengths):
    starts = accumulate((step * MINUTE for step in steps), initial=MIDNIGHT)
    assert [(end - start) / MINUTE for start, end in implied_ends(starts).items()] == lengths


@pytest.mark.parametrize("seed", range(20))
def test_a_slot_has_the_mean_of_the_last_price_for_each_of_its_minutes(seed):
    rng, book, by_minute = Random(seed), PriceBook(), {}
    for _ in range(30):
        first, length = rng.randrange(0, 60, 5), rng.choice([5, 5, 15, 30])
        quote = Quote(MIDNIGHT + first * MINUTE, MIDNIGHT + (first + length) * MINUTE, rng.uniform(-1, 20))
        book = book.merged([quote], MIDNIGHT)
        assert book.merged([quote], MIDNIGHT) == book
        by_minute |= dict.fromkeys(range(first, first + length), quote.price)

    for slot, price in book.prices.items():
        known = [each for minute, each in by_minute.items() if slot <= MIDNIGHT + minute * MINUTE < slot + SLOT]
        assert price == pytest.approx(fmean(known))
    for minute, price in by_minute.items():
        moment = MIDNIGHT + minute * MINUTE
        assert book.as_at(moment).series(moment, 1, UTC)[0].price == pytest.approx(price)
