"""Finding a list of prices in an entity's attributes, in the shapes that price integrations give it."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

from homeassistant.util import dt as dt_util

from ..solver_core.forecasting.prices import Quote, implied_ends
from ..solver_core.model.clock import DAY, on_day

START_KEYS = ("start", "start_time", "startsAt", "from", "valid_from", "time", "timestamp", "datetime", "hour", "date")
END_KEYS = ("end", "end_time", "till", "valid_to")
PRICE_KEYS = ("price", "value", "value_inc_vat", "price_per_kwh", "per_kwh", "total")
PREDICTIONS = "forecast"
"""An attribute that holds guesses beside the published prices. It is read only if there is nothing else."""
MAX_ITEMS = 5000
PERIODS = tuple(timedelta(minutes=minutes) for minutes in (60, 30, 15, 5))


def read_quotes(attributes: Mapping[str, Any], today: date, zone: tzinfo) -> list[Quote]:
    """Return the prices in the entity's own unit. Items without a price are left out, never taken as free."""
    lists = {name: items for name, items in attributes.items() if isinstance(items, list | tuple)}
    found = {name: _stamped(items[:MAX_ITEMS], zone) for name, items in lists.items()}
    predictions = found.pop(PREDICTIONS, [])
    if quotes := {quote.start: quote for each in found.values() for quote in each}:
        return list(quotes.values())
    bare = [*_bare(lists.get("today", ()), today, zone), *_bare(lists.get("tomorrow", ()), today + DAY, zone)]
    return bare or predictions


def _stamped(items: Sequence[Any], zone: tzinfo) -> list[Quote]:
    rows: dict[datetime, Mapping[str, Any]] = {}
    for item in items:
        if isinstance(item, Mapping) and (start := _time(_first(item, START_KEYS), zone, rows)):
            rows[start] = item
    quotes = []
    for start, implied_end in implied_ends(rows).items():
        end = _time(_first(rows[start], END_KEYS), zone, {})
        if (price := _price(_first(rows[start], PRICE_KEYS))) is not None:
            quotes.append(Quote(start, end if end and end > start else implied_end, price))
    return quotes


def _bare(values: Sequence[Any], day: date, zone: tzinfo) -> list[Quote]:
    """Spread a whole day's numbers over its 23, 24 or 25 hours."""
    start, end = on_day(day, time(), zone), on_day(day + DAY, time(), zone)
    step = next((period for period in PERIODS if period * len(values) == end - start), None)
    if step is None:
        return []
    prices = enumerate(map(_price, values))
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
            stamp = stamp.replace(fold=int(dt_util.as_utc(stamp) in seen))
        return dt_util.as_utc(stamp) if 2000 <= stamp.year < 2200 else None
    except TypeError, ValueError, OverflowError:
        return None


def _price(value: Any) -> float | None:
    try:
        return None if isinstance(value, bool) else float(value)
    except TypeError, ValueError, OverflowError:
        return None
