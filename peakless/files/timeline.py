"""From the times that a table's rows are written with to UTC, as seconds since 1970."""

import re
from collections.abc import Hashable, Iterable, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from statistics import median
from typing import TypeVar

from .repeated_hour import ClockRow, second_passes
from .spans import DAY_SECONDS, HOUR_SECONDS
from .stamps import DateOrderError, after_midnight, parse_stamp, range_end, shows_day_first
from .table import Table
from .text import FileError, quoted
from .time_columns import TimeColumn, zone_in

MAX_YEARS = 20
MAX_SECONDS = MAX_YEARS * 366 * DAY_SECONDS
_MOST_OFFSETS = 4
_EPOCH, _NO_OFFSET = datetime(1970, 1, 1), timedelta()  # noqa: DTZ001 - for local times
_ASK_ORDER = "list each time of that hour twice, with the earliest row first, or add offsets such as +02:00"

T = TypeVar("T")
Folds = tuple[float, float]
"""A local time in UTC, read with `fold` 0 and 1. They are equal, except that the first is the earlier in autumn's
repeated hour, and the later in spring's skipped hour."""
Times = list[float | None]
"""None is a time that the clock skips, or one that may be of either pass of the repeated hour."""


class Timeline:
    """The rows' times. A cell's own offset counts first, then a zone in the heading, and then `zone`.

    `ends` has the cells with the periods' ends, if there are any. `strict` is for data that becomes bills: its times
    are whole seconds, and a value that may be of either pass of the repeated hour is an error.
    """

    def __init__(
        self,
        table: Table,
        column: TimeColumn,
        cells: list[str],
        zone: tzinfo | None,
        *,
        day_first: bool | None,
        ends: Sequence[str],
        strict: bool = False,
    ) -> None:
        self.table, self.column, self.cells, self._strict = table, column, cells, strict
        self._ends, self._day_first = ends, day_first
        zone = zone_in(column.heading) or zone
        self.zone = zone or UTC
        # In a file of many meters each time comes many times, and is worked out only once.
        distinct = list(dict.fromkeys(cells))
        parsed = parse_times(table, cells, distinct, day_first)
        self.written = by_row(parsed, distinct, cells)
        offsets = {time.tzinfo for time in parsed}
        if not _are_offsets(offsets):
            raise table.error(0, f"{quoted(cells[0])} may end in an offset or in a second time", "write only the start")
        self.is_local = None in offsets
        if self.is_local and zone is None:
            row = [time.tzinfo for time in self.written].index(None)
            cause = f"{quoted(cells[row])} has no offset, and the heading names no zone such as UTC"
            raise table.error(row, cause, "give one with --time-zone, such as Europe/Berlin")
        first = second = [_utc_seconds(time, self.zone) for time in parsed]
        if self.is_local:
            second = [_utc_seconds(time.replace(fold=1), self.zone) for time in parsed]
        if strict:
            first, second = list(map(round, first)), list(map(round, second))
        self._first, self._second = by_row(first, distinct, cells), by_row(second, distinct, cells)
        if max(first) - min(first) > MAX_SECONDS:
            middle = median(first)
            row = max(range(len(cells)), key=lambda row: abs(self._first[row] - middle))
            raise table.error(row, f"with {quoted(cells[row])} the file spans over {MAX_YEARS} years, the limit")

    @cached_property
    def folds(self) -> list[Folds]:
        """Both readings of each row's time."""
        return list(zip(self._first, self._second, strict=True))

    @cached_property
    def has_hour_24(self) -> bool:
        """Whether a row's time is 24:00, which only the end of a period can be."""
        return any(re.search(r"[ T]24:00", cell) and not range_end(cell) for cell in self.cells if "24:00" in cell)

    @cached_property
    def repeated_rows(self) -> int:
        """How many rows have a time that the clock shows twice."""
        return _repeated(zip(self._first, self._second, strict=True))

    @cached_property
    def _ends_of_repeated_hours(self) -> set[float]:
        """The times such as 03:00, which come twice in autumn only if ends are by the old clock."""
        # Clocks change only on the hour or the half hour, so the other rows need no look.
        rows = {first: row for row, first in enumerate(self._first) if first % (HOUR_SECONDS / 2) == 0}
        return {first for first, row in rows.items() if _repeated([self._by_old_clock(row)])}

    def seconds(self, rows: Sequence[int], values: Sequence[Hashable], *, are_ends: bool) -> Times:
        """Return the times of one series' rows, whose order and `values` tell the repeated hour's passes apart."""
        times: Times = [self._first[row] for row in rows]
        if not self.is_local:
            return times
        autumn_days = set()
        for at, row in enumerate(rows):
            ends_the_hour = are_ends and self._first[row] in self._ends_of_repeated_hours
            if self._first[row] < self._second[row] or ends_the_hour:
                autumn_days.add(self._first[row] // DAY_SECONDS)
            elif self.is_skipped(row):
                first, second = self._by_old_clock(row)
                times[at] = first if are_ends and first == second else None
        for day in autumn_days:
            # The rows around the change show the file's order, and whether it has each row twice anyway.
            near = [at for at, row in enumerate(rows) if -0.5 < self._first[row] / DAY_SECONDS - day < 1.5]
            placed = self._around_autumn([rows[at] for at in near], [values[at] for at in near], are_ends=are_ends)
            for at, time in zip(near, placed, strict=True):
                if time is None and self._strict and values[at] is not None:
                    raise self.unclear_hour(rows[at])
                times[at] = time
        return times

    def is_skipped(self, row: int) -> bool:
        """Return whether a row's time is in the hour that the clock skips in spring."""
        return self._first[row] > self._second[row]

    def unclear_hour(self, row: int) -> FileError:
        """Return the error for a row that may be of either pass of the repeated hour."""
        cause = f"the clock shows {quoted(self.cells[row])} twice, and the rows do not tell which is meant"
        return self.table.error(row, cause, _ASK_ORDER)

    def _around_autumn(self, rows: Sequence[int], values: Sequence[Hashable], *, are_ends: bool) -> Times:
        """Place the rows near a change. Ends may be by the old clock, which repeats 03:00 instead of 02:00."""
        new_clock = [(self._first[row], self._second[row]) for row in rows]
        if not are_ends:
            return self._placed(rows, values, new_clock)
        old_clock = [self._by_old_clock(row) for row in rows]
        readings = [self._placed(rows, values, folds) for folds in (new_clock, old_clock)]
        misfits = [_misfits(times, values) for times in readings]
        if self._strict:
            # The new clock is the usual one. If it leaves rows open, only what both clocks agree on counts.
            if _repeated(old_clock) > _repeated(new_clock):
                return readings[1]
            if None not in readings[0] and misfits[0] <= misfits[1]:
                return readings[0]
        else:
            # Rows that all lie in the repeated hour by one clock are too few to rule that clock out.
            are_both_read = all(set(times) != {None} for times in readings)
            if are_both_read and misfits[0] != misfits[1]:
                return readings[misfits.index(min(misfits))]
        return [one if one == other else None for one, other in zip(*readings, strict=True)]

    def _placed(self, rows: Sequence[int], values: Sequence[Hashable], folds: Sequence[Folds]) -> Times:
        clock_rows = [
            ClockRow(first, self.written[row].date(), first < second, value, first < second and self._ends_early(row))
            for row, value, (first, second) in zip(rows, values, folds, strict=True)
        ]
        passes = zip(folds, second_passes(clock_rows, strict=self._strict), strict=True)
        return [{False: first, True: second, None: None}[is_second] for (first, second), is_second in passes]

    def _ends_early(self, row: int) -> bool:
        """Return whether the clock is set back within a row's period, as in 02:45 to 02:00."""
        if not self._ends:
            return False
        try:
            end = parse_stamp(self._ends[row], day_first=self._day_first)
        except ValueError:
            return False
        return after_midnight(self.written[row], end).replace(tzinfo=None) <= self.written[row]

    def _by_old_clock(self, row: int) -> Folds:
        """Read a period's end by the clock of its last second: 02:00 before spring's change, 03:00 before autumn's."""
        first, second = folds_of(self.written[row] - timedelta(seconds=1), self.zone)
        return first + 1, second + 1


def _repeated(clock: Iterable[Folds]) -> int:
    """Return how many rows have a time that a clock shows twice."""
    return sum(1 for first, second in clock if first < second)


def _misfits(times: Times, values: Sequence[Hashable]) -> tuple[int, int]:
    """Return how badly times fit their rows: by those with two values, and then by the rows that have none."""
    placed = {(time, value) for time, value in zip(times, values, strict=True) if time is not None}
    return len(placed) - len({time for time, _ in placed}), times.count(None)


def day_first_in(cells: Iterable[str]) -> bool | None:
    """Return whether dates such as 01/02/2026 begin with the day, if any cell settles that."""
    orders = map(shows_day_first, dict.fromkeys(cell for cell in cells if not cell[:4].isdigit()))
    return next((order for order in orders if order is not None), None)


def parse_times(table: Table, cells: list[str], distinct: Iterable[str], day_first: bool | None) -> list[datetime]:
    """Return the times in the distinct cells of a column."""
    times = []
    for cell in distinct:
        try:
            times.append(parse_stamp(cell, day_first=day_first))
        except ValueError as error:
            option = table.date_order_option if isinstance(error, DateOrderError) else None
            raise table.error(cells.index(cell), str(error), option) from None
    return times


def _utc_seconds(time: datetime, zone: tzinfo) -> float:
    """Return a time as seconds since 1970. `zone` is for one without an offset."""
    if time.tzinfo:
        return time.timestamp()
    # This takes half as long as `replace(tzinfo=zone).timestamp()`.
    return (time - _EPOCH - (zone.utcoffset(time) or _NO_OFFSET)).total_seconds()


def folds_of(time: datetime, zone: tzinfo) -> Folds:
    """Return both readings of a time, in whole seconds."""
    return round(_utc_seconds(time, zone)), round(_utc_seconds(time.replace(fold=1), zone))


def by_row(results: list[T], distinct: Iterable[str], cells: Sequence[str]) -> list[T]:
    """Spread the results for the distinct cells of a column over its rows."""
    if len(results) == len(cells):
        return results
    by_cell = dict(zip(distinct, results, strict=True))
    return [by_cell[cell] for cell in cells]


def _are_offsets(offsets: set[tzinfo | None]) -> bool:
    """Return whether a file's offsets can be those of zones, and are not the ends of ranges such as 12:00-12:15."""
    minutes = {(offset.utcoffset(None) or _NO_OFFSET) / timedelta(minutes=1) for offset in offsets if offset}
    # West of Greenwich, no zone is off by a quarter of an hour.
    return len(offsets) <= _MOST_OFFSETS and all(each % (15 if each >= 0 else 30) == 0 for each in minutes)
