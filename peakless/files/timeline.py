"""When each row of a table is: which column says so, in which zone, and whether it names starts or ends."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise, zip_longest
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from .stamps import is_stamp, is_time_of_day, is_unix_time, parse_offset, parse_stamp, range_start, shows_day_first
from .table import Floats, Table
from .text import FileError, quoted
from .words import END, START, TIME, words

MAX_YEARS = 20
MAX_SECONDS = MAX_YEARS * 366 * 86400
_MOST_OFFSETS = 4
_SECOND = timedelta(seconds=1)
_CLOCK_ZONES = {"cest|mesz": "Europe/Berlin", "eest": "Europe/Helsinki", "bst": "Europe/London"}


@dataclass(frozen=True)
class TimeColumns:
    """The column with each row's time, or its two with the date and the time of day. `all` are those with any time."""

    used: tuple[int, ...]
    all: frozenset[int]


@dataclass(frozen=True)
class Timeline:
    """Each row's time in seconds since 1970. It is NaN for one that the clock skipped."""

    seconds: Floats
    are_ends: bool
    note: str


def time_columns(table: Table) -> TimeColumns:
    """Find the times. Of several columns, starts are better than ends, and those with a zone better than others."""
    names = [words(name) for name in table.heading]
    first = dict(zip(range(len(names)), table.rows[0][1], strict=False))
    named = [at for at, name in enumerate(names) if TIME.search(name)]
    dates = [at for at, cell in first.items() if is_stamp(cell) or (at in named and is_unix_time(cell))]
    clocks = [at for at, cell in first.items() if is_time_of_day(cell)]

    def rank(column: int) -> tuple[bool, ...]:
        has_zone = "utc" in names[column] or re.search(r":\d\d.*(Z|[+-]\d\d:?\d\d)$", first.get(column, ""))
        return _says_end(names[column]), not has_zone, not START.search(names[column]), column not in named

    if not dates and not named:
        raise FileError(table.path, "heading", "names no column of times")
    best = min(dates or named, key=rank)
    if clocks and ":" not in first.get(best, ""):
        return TimeColumns((best, min(clocks, key=rank)), frozenset(dates + clocks))
    return TimeColumns((best,), frozenset([best, *dates, *clocks]))


def read_timeline(table: Table, columns: TimeColumns, zone: tzinfo | None) -> Timeline:
    """Return the rows' times. A cell's own offset counts first, then a zone in the heading, then `zone`."""
    heading = " ".join(table.heading[column] for column in columns.used).strip()
    cells = table.cells(columns.used[0])
    if len(columns.used) > 1:
        cells = [f"{day} {range_start(clock)}" for day, clock in zip(cells, table.cells(columns.used[1]), strict=True)]
    times = _parsed(table, cells)
    if len(cells) > 1 and all(":" not in cell and is_stamp(cell) for cell in cells) and times[0].hour == times[1].hour:
        raise table.error(0, f"{quoted(cells[0])} has no time of day; export values for each hour or less, with times")
    if len({time.utcoffset() for time in times[: _MOST_OFFSETS * 4]}) > _MOST_OFFSETS:
        raise table.error(0, f"{quoted(cells[0])} may end in an offset or in a second time; write only the start")

    says = words(table.heading[columns.used[-1]])
    are_ends = _says_end(says) or (not START.search(says) and _fill_days_as_ends(cells, times))
    if (naive := next((row for row, time in enumerate(times) if not time.tzinfo), None)) is None:
        seconds, clock = np.array([time.timestamp() for time in times]), "with their own offset"
    elif zone := zone_in(heading) or zone:
        seconds, clock = _localised(times, zone, are_ends=are_ends), f"in {zone}"
    else:
        raise table.error(
            naive,
            f"{quoted(cells[naive])} has no offset, and the heading names no zone such as UTC",
            "give one with --time-zone, such as Europe/Berlin",
        )
    if np.isnan(seconds).all():
        raise table.error(0, f"the clock in {zone} skips {quoted(cells[0])}", "check --time-zone")
    if np.nanmax(seconds) - np.nanmin(seconds) > MAX_SECONDS:
        furthest = int(np.nanargmax(abs(seconds - np.nanmedian(seconds))))
        raise table.error(furthest, f"with {quoted(cells[furthest])} the file spans over {MAX_YEARS} years, the limit")
    source = quoted(heading) if heading else f"column {columns.used[0] + 1}"
    return Timeline(seconds, are_ends, f"Times are from {source}, {clock}.")


def _parsed(table: Table, cells: Sequence[str]) -> list[datetime]:
    day_first = None
    if not cells[0][:4].isdigit():
        day_first = next((order for order in map(shows_day_first, cells) if order is not None), None)
    times = []
    for row, cell in enumerate(cells):
        try:
            times.append(parse_stamp(cell, day_first=day_first))
        except ValueError as error:
            raise table.error(row, str(error)) from None
    return times


def _says_end(name: str) -> bool:
    return bool(END.search(name)) and not START.search(name)


def _fill_days_as_ends(cells: Sequence[str], times: Sequence[datetime]) -> bool:
    """Return whether days run to 24:00, or the file from one step after a midnight to a midnight, as meters' do."""
    if any(range_start(cell) == cell and re.search(r"[ T]24:00", cell) for cell in cells if "24:00" in cell):
        return True
    if len(times) < 24:
        return False
    shown = [time.replace(tzinfo=None) for time in (*times[:2], *times[-2:])]
    first, second, _, last = sorted(shown)
    midnight = datetime.min.time()
    return last.time() == midnight != first.time() and (first - (second - first)).time() == midnight


def zone_in(heading: str) -> tzinfo | None:
    """Return the zone that a heading names."""
    if name := re.search(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_]+){1,2}", heading):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name[0])
    for abbreviations, key in _CLOCK_ZONES.items():
        if re.search(rf"\b({abbreviations})\b", words(heading)):
            return ZoneInfo(key)
    if offset := re.search(r"(?:utc|gmt) ?([+-](?:1[0-4]|0?\d)(?::?[0-5]\d)?)", heading.lower()):
        return timezone(parse_offset(offset[1]))
    return UTC if re.search(r"utc|\bgmt\b", words(heading)) else None


def _localised(times: Sequence[datetime], zone: tzinfo, *, are_ends: bool) -> Floats:
    """Return local times as seconds. The order of the rows tells the two passes of autumn's repeated hour apart."""
    shown = [time.replace(tzinfo=None) if time.tzinfo else time for time in times]
    rows = list(range(len(times)))
    if 2 * sum(later < time for time, later in pairwise(shown)) > len(times):
        rows.reverse()
    seconds = np.full(len(times), np.nan)
    latest: datetime | None = None  # Of the times so far in a repeated hour.
    went_back = False
    for row, following in zip_longest(rows, rows[1:]):
        time = times[row]
        if time.tzinfo:
            seconds[row] = time.timestamp()
            continue
        first, second = clock_readings(time, zone)
        if first < second:
            went_back = went_back or (latest is not None and time < latest)
            seconds[row] = second if went_back or time == latest else first
            latest = max(time, latest or time)
            continue
        if are_ends and (first > second or (latest and following is not None and shown[following] <= time)):
            # The last period before a change may end by the old clock: at 02:00 in spring, or at 03:00 in autumn.
            before, other = clock_readings(time - _SECOND, zone)
            seconds[row] = before + 1 if before <= other else np.nan
            went_back = latest is not None
            continue
        if first == second:
            seconds[row] = first
        latest, went_back = None, False
    return seconds


def clock_readings(time: datetime, zone: tzinfo) -> tuple[float, float]:
    """Return a local time by the clock before a change and by the one after. A skipped time's come in reverse."""
    return time.replace(tzinfo=zone).timestamp(), time.replace(tzinfo=zone, fold=1).timestamp()
