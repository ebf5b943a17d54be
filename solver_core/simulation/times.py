"""The times of a set-up, as people write them."""

from collections.abc import Iterable
from datetime import time
from functools import partial
from typing import Annotated
from zoneinfo import ZoneInfo

from ..model.errors import quote, suggest
from ..model.fields import Entries, From

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
WORKDAYS, EVERY_DAY = tuple(range(5)), tuple(range(7))


def zone_named(name: str) -> ZoneInfo:
    """Return the time zone that a person has named, or raise a ValueError that says what is wanted."""
    try:
        return ZoneInfo(name.strip())
    except (LookupError, OSError, ValueError):
        raise ValueError(f"{quote(name.strip())} is not a time zone such as Europe/Berlin") from None


def _quarter_hour(text: str) -> time:
    text = text.strip()
    try:
        clock = time() if text == "24:00" else time.fromisoformat(text.zfill(5))
    except ValueError:
        clock = None
    if clock is None or clock.tzinfo or ":" not in text or clock.minute % 15 or clock.second or clock.microsecond:
        raise ValueError(f"must be a time of day on a quarter hour, such as 07:30, not {quote(text)}")
    return clock


def _day_numbers(if_empty: tuple[int, ...], names: Iterable[str]) -> tuple[int, ...]:
    days = [name.strip().lower() for name in names]
    for day in days:
        if day not in WEEKDAYS:
            raise ValueError(f"{quote(day)} is unknown; {suggest(day[:3], WEEKDAYS)}")
    return tuple(sorted({WEEKDAYS.index(day) for day in days})) or if_empty


def day_names(if_empty: tuple[int, ...]) -> From:
    """Declare days that are written by their names, and read as numbers from 0 for Monday."""
    return From(Annotated[tuple[str, ...], Entries(len(WEEKDAYS))], partial(_day_numbers, if_empty))


QuarterHour = Annotated[time, From(str, _quarter_hour)]
