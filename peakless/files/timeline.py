"""From the times that a table's rows are written with to UTC, as seconds since 1970."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from statistics import median
from typing import TypeVar

from .repeated_hour import ClockRow, second_passes
from .spans import DAY_SECONDS
from .stamps import DateOrderError, parse_stamp, range_end, shows_day_first
from .table import Table
from .text import quoted
from .time_columns import TimeColumn, zone_in

MAX_YEARS = 20
MAX_SECONDS = MAX_YEARS * 366 * DAY_SECONDS
_MOST_OFFSETS = 4
_EPOCH, _NO_OFFSET = datetime(1970, 1, 1), timedelta()  # noqa: DTZ001 - for local times
_ASK_ORDER = "list each time of that hour twice and in order of time, or add offsets such as +02:00"

T = TypeVar("T")
Folds = tuple[float, float]
"""A local time in UTC, read with `fold` 0 and 1. They are equal, except that the first is the earlier in autumn's
repeated hour, and the later in spring's skipped hour."""


class Timeline:
    """The rows' times. A cell's own offset counts first, then a zone in the heading, and then `zone`.

    `strict` is for data that becomes bills: its times are whole seconds, and the repeated hour is never guessed.
    """

    def __init__(
        self,
        table: Table,
        column: TimeColumn,
        cells: list[str],
        zone: tzinfo | None,
        *,
        day_first: bool | None,
        strict: bool = False,
    ) -> None:
        self.table, self.column, self.cells, self._strict = table, column, cells, strict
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

    def seconds(
        self,
        rows: Sequence[int],
        values: Sequence[Hashable],
        *,
        are_ends: bool,
        is_first_pass: Callable[[int], bool] = lambda _row: False,
    ) -> list[float | None]:
        """Return the times of one series' rows. None is a time that the clock skips, or an unclear one with no value.

        The rows' order and `values` tell the two passes of the repeated hour apart, unless `is_first_pass` knows.
        """
        times: list[float | None] = [self._first[row] for row in rows]
        if not self.is_local:
            return times
        autumn_days = set()
        for at, row in enumerate(rows):
            if self._first[row] < self._second[row]:
                autumn_days.add(self._first[row] // DAY_SECONDS)
            elif self._first[row] > self._second[row]:
                first, second = self._by_old_clock(row)
                times[at] = first if are_ends and first == second else None
        for day in autumn_days:
            # The rows around the change show the file's order, and whether it has each row twice anyway.
            near = [at for at, row in enumerate(rows) if -0.5 < self._first[row] / DAY_SECONDS - day < 1.5]
            folds = self._autumn_folds([rows[at] for at in near], are_ends=are_ends)
            clock_rows = [
                ClockRow(first, first < second, values[at], first < second and is_first_pass(rows[at]))
                for at, (first, second) in zip(near, folds, strict=True)
            ]
            passes = second_passes(clock_rows, strict=self._strict)
            for at, (first, second), is_second in zip(near, folds, passes, strict=True):
                if is_second is not None or not self._strict:
                    times[at] = second if is_second else first
                elif values[at] is None:
                    times[at] = None
                else:
                    cell = quoted(self.cells[rows[at]])
                    cause = f"the clock shows {cell} twice, and the rows do not tell which is meant"
                    raise self.table.error(rows[at], cause, _ASK_ORDER)
        return times

    def _autumn_folds(self, rows: Sequence[int], *, are_ends: bool) -> list[Folds]:
        """Return the rows' folds. Ends may be by the old clock, which repeats 03:00 where the new one repeats 02:00."""
        folds = [(self._first[row], self._second[row]) for row in rows]
        if not are_ends:
            return folds
        by_old_clock = [self._by_old_clock(row) for row in rows]
        is_repeated = [first < second for first, second in folds]
        # Only the start and the end of the repeated hour read differently by the two clocks.
        edges = [at for at, (first, second) in enumerate(by_old_clock) if (first < second) != is_repeated[at]]
        hour_starts = [at for at in edges if is_repeated[at]]
        hour_ends = [at for at in edges if not is_repeated[at]]
        if len(hour_ends) > len(hour_starts) > 0:
            return by_old_clock
        ends_in_the_middle = any(is_repeated[at - 1 : at + 2] == [True, False, True] for at in hour_ends)
        return by_old_clock if ends_in_the_middle and not self._strict else folds

    def _by_old_clock(self, row: int) -> Folds:
        """Read a period's end by the clock of its last second: 02:00 before spring's change, 03:00 before autumn's."""
        first, second = folds_of(self.written[row] - timedelta(seconds=1), self.zone)
        return first + 1, second + 1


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
