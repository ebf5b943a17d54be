"""The times in an operator's file as they are written: their columns, and whether they start or end a period."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from ..stamps import is_stamp, is_time_of_day, is_unix_time, parse_stamp, range_end, range_start, shows_day_first
from ..table import Table
from ..text import FileError, quoted
from ..timeline import zone_in
from ..words import END, START, TIME, words

_START = re.compile(rf"{START.pattern}|^(?:du|de|vanaf)\b")
_END = re.compile(rf"{END.pattern}|\b(?:end(?:dat|uhr)\w+|eind\w*|ablesezeitpunkt)\b|^(?:au?|jusqu)\b")
_BOOKKEEPING = re.compile(r"creat|updat|chang|modif|export|erstellt|geandert|sinds|since")
_SAMPLE_ROWS = 30
_MOST_OFFSETS = 4


@dataclass(frozen=True)
class TimeColumns:
    """A column of times, or one of dates and one of times of day. `mark` is "start", "end", or empty if unsaid."""

    columns: tuple[int, ...]
    heading: str
    mark: str

    def cells(self, table: Table) -> list[str]:
        """Return each row's time as one text."""
        parts = [table.cells(column) for column in self.columns]
        if len(parts) == 1:
            return parts[0]
        joined = {
            (day, clock): f"{day} {range_start(clock)}" + (f" - {end}" if (end := range_end(clock)) else "")
            for day, clock in set(zip(*parts, strict=True))
        }
        return [joined[pair] if pair[1] else f"{pair[0]} (no time of day)" for pair in zip(*parts, strict=True)]


@dataclass(frozen=True)
class Moments:
    """The time of each row, its end if the file has both, and all columns with any time."""

    main: TimeColumns
    end: TimeColumns | None
    columns: frozenset[int]


def find_moments(table: Table) -> Moments:
    """Return the columns that say when a row's period is."""
    sample = table.only(table.rows[:_SAMPLE_ROWS])
    names = [words(name) for name in table.heading]
    stamps, dates, clocks = [], [], []
    for at, name in enumerate(names):
        cells = sample.cells(at)
        if any(is_stamp(cell) and re.search(r":|\dT\d", cell) for cell in cells):
            stamps.append(at)
        elif any(map(is_stamp, cells)) and not re.search("obis|register|kennzahl", name):
            dates.append(at)
        elif any(map(is_time_of_day, cells)):
            clocks.append(at)
        elif TIME.search(name) and all(map(is_unix_time, cells)):
            stamps.append(at)
    moments = [TimeColumns((at,), table.heading[at], _mark(names[at])) for at in stamps]
    for at in clocks if dates else []:
        day = min(
            dates, key=lambda day: (_mark(names[day]) != _mark(names[at]), _mark(names[day]) == "end", abs(at - day))
        )
        heading = f"{table.heading[day]} {table.heading[at]}"
        moments.append(TimeColumns((day, at), heading, _mark(names[at]) or _mark(names[day])))
    if not moments:
        raise _no_times(table, dates or [at for at, name in enumerate(names) if TIME.search(name)])

    def rank(moment: TimeColumns) -> tuple[bool, ...]:
        has_zone = zone_in(moment.heading) or re.search(r":\d\d.*(Z|[+-]\d\d:?\d\d)$", moment.cells(sample)[0])
        return bool(_BOOKKEEPING.search(words(moment.heading))), not moment.mark, moment.mark == "end", not has_zone

    # Enedis repeats the dates of the whole export in each row, as its start and end.
    moments = sorted([each for each in moments if "horodat" in words(each.heading)] or moments, key=rank)
    twins = [each for each in moments[1:] if each.heading == moments[0].heading]
    if any(twin.cells(table) != moments[0].cells(table) for twin in twins):
        cause = f"tables with different times in {quoted(twins[0].heading)} stand side by side"
        raise FileError(table.path, "heading", cause, option="keep only the one with the quarter-hour values")
    end = next((each for each in moments if each.mark == "end"), None) if moments[0].mark == "start" else None
    return Moments(moments[0], end, frozenset(stamps + dates + clocks))


def read_times(
    table: Table, moments: Moments, day_first: bool | None
) -> tuple[list[str], list[datetime], list[datetime]]:
    """Return each row's time as text and parsed, and its end if the rows have one."""
    cells = moments.main.cells(table)
    ends = moments.end.cells(table) if moments.end else []
    if not ends and range_end(cells[0]):
        ends = [_with_date(range_end(cell), cell) for cell in cells]
    if day_first is None:
        orders = map(shows_day_first, dict.fromkeys(cells + ends))
        is_fluvius = any(words(name) in ("validatiestatus", "validation status") for name in table.heading)
        day_first = next((order for order in orders if order is not None), is_fluvius or None)
    times = _parsed(table, cells, day_first)
    offsets = {time.utcoffset() or timedelta(0) for time in set(times)}
    if len(offsets) > _MOST_OFFSETS or any(
        offset % timedelta(minutes=15 if offset.days >= 0 else 30) for offset in offsets
    ):
        raise table.error(0, f"{quoted(cells[0])} may end in an offset or in a second time", "write only the start")
    return cells, times, list(map(_after_midnight, times, _parsed(table, ends, day_first)))


def _after_midnight(start: datetime, end: datetime) -> datetime:
    """Return the end of a period such as 23:45 to 00:00, which has only its start's date."""
    return end + timedelta(days=1) if start.hour == 23 and end.hour == 0 and end.date() == start.date() else end


def _parsed(table: Table, cells: list[str], day_first: bool | None) -> list[datetime]:
    times = {}
    for cell in dict.fromkeys(cells):
        try:
            times[cell] = parse_stamp(cell, day_first=day_first)
        except ValueError as error:
            remedy = "or give --date-order day-first or month-first" if "day or its month" in str(error) else None
            raise table.error(cells.index(cell), str(error), remedy) from None
    return [times[cell] for cell in cells]


def _with_date(end: str, cell: str) -> str:
    return re.sub(r"[T ]\d\d?:.*", " ", cell) + end if is_time_of_day(end) else end


def _mark(name: str) -> str:
    is_start, is_end = bool(_START.search(name)), bool(_END.search(name))
    return "" if is_start == is_end else "start" if is_start else "end"


def _no_times(table: Table, columns: Sequence[int]) -> FileError:
    if not columns:
        return FileError(table.path, "heading", "names no column of times, such as start")
    cell = table.cells(columns[0])[0]
    if is_stamp(cell):
        return table.error(0, f"{quoted(cell)} has no time of day", "download the quarter-hour values")
    return table.error(0, f"{quoted(cell)} is not a time such as 2026-01-15T18:00:00Z or 15.01.2026 18:00")
