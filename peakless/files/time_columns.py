"""Finding the columns that say when each row of a table is, and the zone that a heading names."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from .numerals import is_number
from .stamps import (
    NOT_A_TIME,
    is_date_and_time,
    is_stamp,
    is_time_of_day,
    is_unix_time,
    parse_offset,
    range_end,
    range_start,
)
from .table import Table
from .text import FileError, quoted
from .words import TIME, period_mark, words

_SAMPLE_ROWS = 30
_CLOCK_ZONES = {"cest|mesz": "Europe/Berlin", "eest": "Europe/Helsinki", "bst": "Europe/London"}


@dataclass(frozen=True)
class TimeColumn:
    """A column of time stamps, or a column of dates together with one of times of day."""

    columns: tuple[int, ...]
    heading: str
    mark: str
    """Which end of a row's period the heading names: "start", "end", or "" if it does not say."""

    def cells(self, table: Table) -> list[str]:
        """Return each row's time as one text."""
        if len(self.columns) == 1:
            return table.cells(self.columns[0])
        days, clocks = map(table.cells, self.columns)
        spelled = {clock: _after_date(clock) for clock in set(clocks)}
        return [f"{day} {spelled[clock]}" for day, clock in zip(days, clocks, strict=True)]

    def has_zone(self, table: Table) -> bool:
        """Return whether the heading names a zone, or the first time ends in an offset."""
        first = self.cells(table.only(table.rows[:1]))[0]
        return bool(zone_in(self.heading) or re.search(r":\d\d.*(Z|[+-]\d\d:?\d\d)$", first))


def find_time_columns(table: Table) -> tuple[list[TimeColumn], set[int]]:
    """Return the candidates for the rows' times, and all columns with a date or a time, which hold no values."""
    sample = table.only(table.rows[:_SAMPLE_ROWS])
    names = [words(name) for name in table.heading]
    stamps, dates, clocks = [], [], []
    for at, name in enumerate(names):
        cells = sample.cells(at)
        times = [cell for cell in cells if is_stamp(cell) or is_time_of_day(cell)]
        if not times and TIME.search(name) and is_unix_time(range_start(cells[0])):
            stamps.append(at)
        elif not times or len(times) < len(list(filter(is_number, cells))):
            continue  # A spreadsheet may have turned a few values, such as 1.5, into dates.
        elif any(map(is_date_and_time, times)):
            stamps.append(at)
        elif any(map(is_stamp, times)) and not re.search("obis|register|kennzahl", name):
            dates.append(at)
        elif any(map(is_time_of_day, times)):
            clocks.append(at)
    if not stamps and not (dates and clocks):
        raise _no_times(table, dates or [at for at, name in enumerate(names) if TIME.search(name)])

    marks = [period_mark(name) for name in names]
    found = [TimeColumn((at,), table.heading[at], marks[at]) for at in stamps]
    for at in clocks if dates else []:
        # A time of day goes with the nearest date for the same end of the period, or else with the start's.
        day = min(dates, key=lambda day: (marks[day] != marks[at], marks[day] == "end", abs(at - day)))
        heading = f"{table.heading[day]} {table.heading[at]}".strip()
        found.append(TimeColumn((day, at), heading, marks[at] or marks[day]))
    return found, {*stamps, *dates, *clocks}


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


def _after_date(clock: str) -> str:
    """Spell a time of day to follow a date, where the end of 00:00-01:00 would read as an offset."""
    if end := range_end(clock):
        return f"{range_start(clock)} - {end}"
    return clock or "(no time of day)"


def _no_times(table: Table, columns: Sequence[int]) -> FileError:
    if not columns:
        return FileError(table.path, "heading", "names no column of times, such as start")
    cell = table.cells(columns[0])[0]
    if is_stamp(cell):
        return table.error(0, f"{quoted(cell)} has no time of day", "download quarter-hour values, with their times")
    return table.error(0, f"{quoted(cell)} {NOT_A_TIME}")
