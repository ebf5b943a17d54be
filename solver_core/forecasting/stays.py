"""When a car will next be plugged in, and what it will then take, from its last stays at home."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from statistics import fmean, median_low

from ..model import HOUR, Span
from ..model.clock import DAY, on_day
from .past import SATURDAY

REMEMBERED = 28 * DAY
MOST_STAYS = 120
LEAST_KWH = 0.5
OVERDUE = 3 * HOUR
"""A car that is this much later than usual is not expected on that day any more."""
SAME_WEEKDAY = 3
"""A day counts this many times in the forecast for its own weekday."""


@dataclass(frozen=True)
class Stay:
    """An arrival, and what the charger gave until the car left again."""

    arrived_at: datetime
    kwh: float


def remembered(stays: Sequence[Stay], stay: Stay) -> tuple[Stay, ...]:
    """Return the history to keep, with one more stay if the car took anything in it."""
    recent = [each for each in stays if stay.arrived_at - each.arrived_at < REMEMBERED]
    if stay.kwh < LEAST_KWH:
        return tuple(recent)
    return (*recent, stay)[-MOST_STAYS:]


def expected_stays(stays: Sequence[Stay], here_since: datetime | None, within: Span, zone: tzinfo) -> Iterator[Stay]:
    """Yield one stay for each day on which the car may still come, with the mean energy of such days.

    Working days and weekends are kept apart. `here_since` is the arrival of a car that is plugged in now.
    """
    today = within.start.astimezone(zone).date()
    by_day: dict[date, list[Stay]] = defaultdict(list)
    for each in stays:
        by_day[each.arrived_at.astimezone(zone).date()].append(each)
    # A stay that is not over has no record yet, so the past ends before its day.
    past_ends = min(here_since.astimezone(zone).date(), today) if here_since else today
    past = _days(max(min(by_day, default=today), today - REMEMBERED), past_ends)
    for day in _days(today, within.end.astimezone(zone).date() + DAY):
        alike = [each for each in past if _is_weekend(each) == _is_weekend(day)]
        main_stays = [max(by_day[each], key=lambda stay: stay.kwh) for each in alike if each in by_day]
        if not main_stays:
            continue
        usual = on_day(day, median_low(each.arrived_at.astimezone(zone).time() for each in main_stays), zone)
        has_come = here_since is not None and here_since >= usual - 2 * OVERDUE
        is_overdue = within.start >= usual + OVERDUE
        if has_come or is_overdue or usual >= within.end:
            continue
        kwh = [sum(stay.kwh for stay in by_day.get(each, ())) for each in alike]
        weights = [SAME_WEEKDAY if each.weekday() == day.weekday() else 1 for each in alike]
        yield Stay(max(usual, within.start), fmean(kwh, weights))


def _days(first: date, end: date) -> list[date]:
    """Return the days from `first` up to the one before `end`."""
    return [first + n * DAY for n in range((end - first).days)]


def _is_weekend(day: date) -> bool:
    return day.weekday() >= SATURDAY
