"""Finding a list of prices in an entity's attributes, in the shapes that price integrations give it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import zip_longest
from math import isfinite
from typing import Any

from homeassistant.util import dt as dt_util

from ..solver_core.forecasting.prices import Quote, combined, implied_ends
from ..solver_core.model.clock import DAY, on_day

MAX_ITEMS = 10_000
"""In all the lists that are read from one entity, or in the response to one action."""
START_KEYS = ("start", "start_time", "startsAt", "from", "valid_from", "time", "timestamp", "datetime", "hour", "date")
END_KEYS = ("end", "end_time", "till", "valid_to")
PRICE_KEYS = ("price", "value", "value_inc_vat", "price_per_kwh", "per_kwh", "total")
PREDICTIONS = "forecast"
"""An attribute that holds guesses beside the published prices. It is read only if there is nothing else."""
TOMORROW = "tomorrow"
PERIODS = tuple(timedelta(minutes=minutes) for minutes in (60, 30, 15, 5))
MOST_RATES = 8
"""A day with more different prices than this is a market's, and does not come twice."""


def read_quotes(lists: Mapping[str, Sequence[Any]], today: date, zone: tzinfo) -> list[Quote]:
    """Return the prices in the entity's own unit. Items without a price are left out, never taken as free."""
    found = {name: quotes for name, items in lists.items() if (quotes := stamped(items, zone))}
    predictions = found.pop(PREDICTIONS, [])
    if found:
        # Tomorrow's list may bear today's stamps, so it goes last. Of the others, the finest goes first.
        order = sorted(found, key=lambda name: (TOMORROW in name, found[name][0].end - found[name][0].start))
        return combined(found[name] for name in order if TOMORROW not in name or not _is_blank(found[name]))
    first, second = _bare(lists.get("today", ()), today, zone), _bare(lists.get(TOMORROW, ()), today + DAY, zone)
    prices = [quote.price for quote in second]
    is_copy = prices == [quote.price for quote in first] and len(set(prices)) > MOST_RATES
    if is_copy or _is_blank(second):
        return first or predictions
    return first + second


def stamped(items: Iterable[Any], zone: tzinfo, price_keys: Sequence[str] = PRICE_KEYS) -> list[Quote]:
    """Return the prices of the items that have a start, in order. None reaches into the next."""
    rows: dict[datetime, Mapping[str, Any]] = {}
    for item in items:
        if isinstance(item, Mapping) and (start := _time(_first(item, START_KEYS), zone, rows)):
            rows[start] = item
    quotes, ends = [], implied_ends(rows)
    for start, following in zip_longest(ends, list(ends)[1:]):
        end = _time(_first(rows[start], END_KEYS), zone, {})
        if end is None or end <= start:
            end = ends[start]
        elif following is not None:
            end = min(end, following)
        if (price := as_price(_first(rows[start], price_keys))) is not None:
            quotes.append(Quote(start, end, price))
    return quotes


def scaled(quotes: Iterable[Quote], scale: float) -> list[Quote]:
    """Return prices in another unit."""
    return [Quote(quote.start, quote.end, quote.price * scale) for quote in quotes]


def without_muddled_hour(quotes: Sequence[Quote], zone: tzinfo) -> Sequence[Quote]:
    """Leave out the hour that the clock repeats if a source has it only once, since its prices may be the other's."""
    starts = [quote.start.astimezone(zone) for quote in quotes]
    if {0, 1} <= {start.fold for start in starts if _is_repeated(start)}:
        return quotes
    return [quote for quote, start in zip(quotes, starts, strict=True) if not _is_repeated(start)]


def as_price(value: Any) -> float | None:
    """Return a finite number, or None for anything else."""
    try:
        return float(value) if not isinstance(value, bool) and isfinite(float(value)) else None
    except TypeError, ValueError, OverflowError:
        return None


def _is_repeated(local: datetime) -> bool:
    return local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()


def _is_blank(quotes: Sequence[Quote]) -> bool:
    """Tell whether a day holds only zeros, which stand in for prices that are not out yet."""
    return not any(quote.price for quote in quotes)


def _bare(values: Sequence[Any], day: date, zone: tzinfo) -> list[Quote]:
    """Spread a whole day's numbers over its 23, 24 or 25 hours."""
    start, end = on_day(day, time(), zone), on_day(day + DAY, time(), zone)
    step = next((period for period in PERIODS if period * len(values) == end - start), None)
    if step is None:
        return []
    prices = enumerate(map(as_price, values))
    return [Quote(start + n * step, start + (n + 1) * step, price) for n, price in prices if price is not None]


def _first(item: Mapping[str, Any], keys: Sequence[str]) -> Any:
    return next((item[key] for key in keys if key in item), None)


def _time(value: Any, zone: tzinfo, seen: Mapping[datetime, object]) -> datetime | None:
    """Read a stamp, to the minute. One without an offset is local, and when it repeats, the second such hour."""
    try:
        stamp = value if isinstance(value, datetime) else datetime.fromisoformat(value)
        stamp = stamp.replace(second=0, microsecond=0)
        if stamp.tzinfo is None:
            stamp = stamp.replace(tzinfo=zone)
            stamp = stamp.replace(fold=1 if dt_util.as_utc(stamp) in seen else 0)
        return dt_util.as_utc(stamp) if 2000 <= stamp.year < 2200 else None
    except TypeError, ValueError, OverflowError:
        return None
