from datetime import UTC, datetime

from solver_core.forecasting.prices import FORESEEN, PriceBook, Quote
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
