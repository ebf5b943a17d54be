"""Moving a home's history to other dates, by day of the year and time of day."""

import cmath
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from solver_core.model import HOUR
from solver_core.model.clock import SLOT

from .history import HomeHistory

FOREIGN_HOURS = 3
"""How far from twelve a home's sun has to peak for the home to be in another zone."""

_Clock = Callable[[datetime], datetime]


def on_calendar(
    home: HomeHistory, slots: Iterable[datetime], zone: tzinfo, *, home_zone: tzinfo | None = None
) -> HomeHistory:
    """Return the home as it was on each slot's day of the year, for those slots.

    Load keeps its time on the clock. PV keeps its standard time, as the sun does. `zone` is the clock of the slots, and
    `home_zone` that of the home, if it stood elsewhere. Without it, a far-away home is recognised by its sun.
    """
    slots = list(slots)
    notes = ["The home is paired with the prices by day of the year; weekdays may differ."]
    ahead = timedelta()
    if home_zone is None and abs(hours := _hours_ahead(home.pv_kw, zone)) > FOREIGN_HOURS:
        ahead = round(hours) * HOUR
        notes.append(
            f"The home's sun peaks {abs(round(hours))} hours {'before' if hours > 0 else 'after'} noon in {zone}, "
            "so its days are moved by as much. --home-time-zone names its own zone."
        )
    origin = home_zone or zone

    def moved(series: Mapping[datetime, float], clock: Callable[[tzinfo], _Clock]) -> dict[datetime, float]:
        return _paired(series, clock(origin), ahead, slots, clock(zone), _fullest_days(home.load_kw, origin, ahead))

    load_kw = moved(home.load_kw, _wall_clock)
    if missing := len(slots) - len(load_kw):
        notes.append(f"The home has no load for {missing:,} of the {len(slots):,} quarter hours.")
    return HomeHistory(
        load_kw, moved(home.pv_kw, _sun_clock), moved(home.pv_forecast_kw, _sun_clock), (*home.notes, *notes)
    )


def _paired(
    series: Mapping[datetime, float],
    own_clock: _Clock,
    ahead: timedelta,
    slots: Sequence[datetime],
    clock: _Clock,
    days: Mapping[tuple[int, int], list[date]],
) -> dict[datetime, float]:
    by_clock: dict[datetime, float] = {}
    skipped: dict[datetime, float] = {}
    for slot, value in sorted(series.items()):
        shown = own_clock(slot)
        by_clock.setdefault(shown + ahead, value)
        # The hour that the home's clock skipped in spring repeats the one before it.
        if own_clock(slot + HOUR) - shown > HOUR:
            skipped[shown + ahead + HOUR] = value
    by_clock = skipped | by_clock

    paired = {}
    for slot in slots:
        shown = clock(slot)
        for day in days.get((shown.month, shown.day), ()):
            if (moment := datetime.combine(day, shown.time())) in by_clock:
                paired[slot] = by_clock[moment]
                break
    return paired


def _fullest_days(load_kw: Iterable[datetime], zone: tzinfo, ahead: timedelta) -> dict[tuple[int, int], list[date]]:
    """Return the home's dates for each month and day: the most complete first, and of equals the latest."""
    counts = Counter((slot.astimezone(zone) + ahead).date() for slot in load_kw)
    days: dict[tuple[int, int], list[date]] = defaultdict(list)
    if counts:
        # The sun's day begins an hour after the clock's in summer, so the days at both ends count too.
        numbers = range(min(counts).toordinal() - 1, max(counts).toordinal() + 2)
        for day in sorted(map(date.fromordinal, reversed(numbers)), key=lambda day: -min(counts[day], 92)):
            days[day.month, day.day].append(day)
    days[2, 28], days[2, 29] = days[2, 28] + days[2, 29], days[2, 29] + days[2, 28]
    return days


def _wall_clock(zone: tzinfo) -> _Clock:
    return lambda moment: moment.astimezone(zone).replace(tzinfo=None)


def _sun_clock(zone: tzinfo) -> _Clock:
    return _wall_clock(_standard_time(zone))


def _standard_time(zone: tzinfo) -> tzinfo:
    """Return the zone as it is in its winter. One fixed year serves, so that a change of law moves no sun."""
    return timezone(min(datetime(2025, month, 1, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7)))


def _hours_ahead(pv_kw: Mapping[datetime, float], zone: tzinfo) -> float:
    """Return by how many hours the middle of the panels' day comes before noon in a zone's standard time."""
    noon = datetime(2000, 1, 1, 12, tzinfo=_standard_time(zone)).astimezone(UTC)
    turn = sum(cmath.rect(power, (noon - slot - SLOT / 2) / HOUR * cmath.tau / 24) for slot, power in pv_kw.items())
    return cmath.phase(turn) * 24 / cmath.tau
