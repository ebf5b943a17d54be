"""From the times of day that people type to UTC, and the grid of slots that a home is planned on."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo

SLOT = timedelta(minutes=15)
"""Every zone's offset, and every market's period but the five-minute ones, is a whole number of these."""
DAY = timedelta(days=1)
_AN_EDGE = datetime(2000, 1, 1, tzinfo=UTC)


def slot_start(moment: datetime) -> datetime:
    """Return the start of the slot that holds a moment."""
    moment = moment.astimezone(UTC)
    return moment - (moment - _AN_EDGE) % SLOT


def on_day(day: date, clock: time, zone: tzinfo) -> datetime:
    """Return a local time in UTC. One that is skipped comes an hour later, and one that repeats is its first."""
    return datetime.combine(day, clock, zone).astimezone(UTC)


def next_at(clock: time, after: datetime, zone: tzinfo) -> datetime:
    """Return when the clock next shows a time."""
    today = after.astimezone(zone).date()
    return next(moment for days in range(3) if (moment := on_day(today + days * DAY, clock, zone)) > after)


def last_at(clock: time, until: datetime, zone: tzinfo) -> datetime:
    """Return when the clock last showed a time, which may be now."""
    today = until.astimezone(zone).date()
    return next(moment for days in range(3) if (moment := on_day(today - days * DAY, clock, zone)) <= until)
