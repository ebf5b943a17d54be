"""Reading the times of a set-up."""

from datetime import time
from zoneinfo import ZoneInfo

from ..model.fields import Fields, quote, suggest

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def zone_named(name: str) -> ZoneInfo:
    """Return the time zone that a person has named, or raise a ValueError that says what is wanted."""
    try:
        return ZoneInfo(name.strip())
    except (LookupError, OSError, ValueError):
        raise ValueError(f"{quote(name.strip())} is not a time zone such as Europe/Berlin") from None


def read_zone(fields: Fields, key: str) -> ZoneInfo:
    """Read the name of a time zone."""
    name = fields.text(key)
    try:
        return zone_named(name)
    except ValueError as error:
        raise fields.error(key, str(error)) from None


def read_clock(fields: Fields, key: str, default: time | None = None) -> time:
    """Read a time of day, which is required unless it has a default."""
    if default is not None and key not in fields:
        return default
    text = fields.text(key).strip()
    try:
        clock = time() if text == "24:00" else time.fromisoformat(text.zfill(5))
    except ValueError:
        clock = None
    if clock is None or clock.tzinfo or ":" not in text or clock.minute % 15 or clock.second or clock.microsecond:
        raise fields.error(key, f"must be a time of day on a quarter hour, such as 07:30, not {quote(text)}")
    return clock


def read_weekdays(fields: Fields, key: str, default: range) -> tuple[int, ...]:
    """Read a list of days as their numbers, from 0 for Monday."""
    days = [day.strip().lower() for day in fields.texts(key, len(WEEKDAYS))]
    for day in days:
        if day not in WEEKDAYS:
            raise fields.error(key, f"{quote(day)} is unknown; {suggest(day[:3], WEEKDAYS)}")
    return tuple(sorted({WEEKDAYS.index(day) for day in days} or default))
