"""The period of each row of an operator's file: how long it lasts, and whether the row's time starts or ends it."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import time, timedelta, tzinfo
from itertools import groupby, pairwise
from typing import NamedTuple

from ..spans import HOUR_SECONDS
from ..stamps import after_midnight, range_ends
from ..table import Table
from ..text import FileError, quoted
from ..time_columns import TimeColumn, zone_in
from ..timeline import Folds, Timeline, by_row, day_first_in, folds_of, parse_times
from ..words import words
from .labels import facts

LENGTH = re.compile(r"pas(?: en minutes| de temps)?|(?:mess)?intervall?(?: length| minutes)?|resolution|auflosung")
_ASK_LENGTH = "give the periods' length with --period-minutes"
_BOOKKEEPING = re.compile(r"creat|updat|chang|modif|export|erstellt|geandert|sinds|since")
_MAY_BE_ENDS = re.compile(r"horodat|messzeitpunkt")
"""Headings under which operators give ends, so that a first row at midnight proves nothing."""
_STEADY_STEPS = 4

Period = tuple[int, int]
"""A start and an end, in seconds since 1970."""


class _EqualSteps(NamedTuple):
    """Consecutive times of a meter that are equally far apart, and the row at which the first step ends."""

    seconds: int
    steps: int
    row: int


def period_columns(table: Table, found: Sequence[TimeColumn]) -> tuple[TimeColumn, TimeColumn | None]:
    """Choose the column of the rows' times and, if those are starts, any column of ends."""

    def rank(column: TimeColumn) -> tuple[bool, ...]:
        is_bookkeeping = bool(_BOOKKEEPING.search(words(column.heading)))
        return is_bookkeeping, not column.mark, column.mark == "end", not column.has_zone(table)

    # Enedis repeats the dates of the whole export in each row, as its start and end.
    main, *others = sorted([each for each in found if "horodat" in words(each.heading)] or found, key=rank)
    if any(other.heading == main.heading and other.cells(table) != main.cells(table) for other in others):
        cause = f"tables with different times in {quoted(main.heading)} stand side by side"
        raise FileError(table.path, "heading", cause, option="keep only the one with the quarter-hour values")
    if main.mark != "start":
        return main, None
    return main, next((each for each in others if each.mark == "end"), None)


class Periods:
    """The rows' periods. `meters` has each meter's rows, and the keywords are the command line's options."""

    def __init__(
        self,
        table: Table,
        columns: tuple[TimeColumn, TimeColumn | None],
        meters: Mapping[str, Iterable[int]],
        zone: tzinfo,
        *,
        day_first: bool | None,
        mark: str | None,
        minutes: int | None,
    ) -> None:
        main, end = columns
        self._table, self.cells = table, main.cells(table)
        ends = end.cells(table) if end else range_ends(self.cells)
        if day_first is None:
            day_first = day_first_in(self.cells + ends)
        is_fluvius = any(words(name) in ("validatiestatus", "validation status") for name in table.heading)
        if day_first is None and is_fluvius:
            day_first = True
        self._timeline = Timeline(table, main, self.cells, zone, day_first=day_first, ends=ends, strict=True)
        distinct = dict.fromkeys(ends)
        end_times = by_row(parse_times(table, ends, distinct, day_first), distinct, ends)
        self._ends = list(map(after_midnight, self._timeline.written, end_times))
        self._lengths = self._stated_lengths(end, minutes)
        self._steps = {} if self._lengths else self._steps_of(meters)
        self._are_ends = not ends and (mark or main.mark or self._inferred_mark()) == "end"

    def of(self, meter: str, rows: Sequence[int], values: Sequence[Hashable]) -> list[Period | None]:
        """Return the periods of one series, with None for one that the clock skips or that has no value to place."""
        times = self._timeline.seconds(rows, values, are_ends=self._are_ends)
        periods: list[Period | None] = []
        for row, seconds in zip(rows, times, strict=True):
            if seconds is None:
                periods.append(None)
                continue
            at, length = int(seconds), self._lengths[row] if self._lengths else self._steps[meter]
            if at % math.gcd(length, 900):
                cause = f"{quoted(self.cells[row])} does not fit periods of {length // 60} minutes"
                raise self._table.error(row, cause, "correct the time")
            periods.append((at - length, at) if self._are_ends else (at, at + length))
        return periods

    def _stated_lengths(self, end: TimeColumn | None, minutes: int | None) -> list[int]:
        """Return each row's seconds, if its end, the option, a column or the title states them."""
        table = self._table
        if self._ends:
            zone = zone_in(end.heading if end else "") or self._timeline.zone
            pairs = list(zip(self._timeline.folds, self._ends, strict=True))
            known = {pair: _between(pair[0], folds_of(pair[1], zone)) for pair in set(pairs)}
            lengths = [known[pair] for pair in pairs]
        elif minutes:
            return [minutes * 60] * len(table.rows)
        else:
            columns = [table.cells(at) for at, name in enumerate(table.heading) if LENGTH.fullmatch(words(name))]
            cells = columns[0] if columns else facts(table.title, LENGTH)[:1] * len(table.rows)
            stated = {cell: _duration(cell) for cell in set(cells)}
            lengths = [stated[cell] for cell in cells] if all(stated.values()) else []
        for length in dict.fromkeys(lengths):
            if not _is_period(length):
                row = lengths.index(length)
                lasts = f"lasts {length / 60:g} minutes" if length > 0 else "does not end after it starts"
                cause = f"the period of {quoted(self.cells[row])} {lasts}"
                raise table.error(row, cause, "download values for each quarter hour, or another part of an hour")
        return lengths

    def _steps_of(self, meters: Mapping[str, Iterable[int]]) -> dict[str, int]:
        """Return each meter's period from the steps between its rows. One with few rows has the file's shortest."""
        folds = self._timeline.folds
        runs: dict[str, list[_EqualSteps]] = defaultdict(list)
        for meter, rows in meters.items():
            row_at = {at: row for row in rows if folds[row][0] <= folds[row][1] for at in folds[row]}
            for seconds, run in groupby(pairwise(sorted(row_at)), key=lambda pair: pair[1] - pair[0]):
                pairs = list(run)
                runs[meter].append(_EqualSteps(int(seconds), len(pairs), row_at[pairs[0][1]]))
        if not runs:
            cause = f"nothing shows how long the period of {quoted(self.cells[0])} lasts"
            raise self._table.error(0, cause, _ASK_LENGTH)
        shortest = min(run for each in runs.values() for run in each)
        return {meter: self._step_of(runs[meter], shortest) for meter in meters}

    def _step_of(self, runs: Sequence[_EqualSteps], files_shortest: _EqualSteps) -> int:
        steady = {run for run in runs if run.steps >= _STEADY_STEPS and run.seconds <= HOUR_SECONDS}
        own = min(runs, default=files_shortest)
        # Among quarter hours, a meter that is only read daily must not pass for one with rows missing.
        step, _, row = own if steady or own.seconds > HOUR_SECONDS else files_shortest
        if not _is_period(step):
            cause = f"{quoted(self.cells[row])} is {step / 60:g} minutes after the time before it"
            raise self._table.error(row, cause, f"download quarter-hour values, or if rows are missing {_ASK_LENGTH}")
        for run in runs:
            if run.seconds % step or (run.seconds != step and run in steady):
                cause = f"at {quoted(self.cells[run.row])} rows are {run.seconds / 60:g} minutes apart, and at "
                cause += f"{quoted(self.cells[row])} {step // 60}"
                raise self._table.error(run.row, cause, f"split the file there, or if rows are missing {_ASK_LENGTH}")
        return step

    def _inferred_mark(self) -> str:
        """Return whether times are starts or ends, if the file is of a known kind or fills whole days only one way."""
        table, timeline = self._table, self._timeline
        heading = words(timeline.column.heading)
        is_enedis = any(words(cell) == "courbe de charge" for _, row in table.title for cell in row)
        if (is_enedis and "horodate" in heading) or timeline.has_hour_24:
            return "end"
        rows = [timeline.folds.index(pick(timeline.folds)) for pick in (min, max)]
        first_length, last_length = (
            timedelta(seconds=self._lengths[row] if self._lengths else min(self._steps.values())) for row in rows
        )
        written = [timeline.written[row] for row in rows]
        local = [each.astimezone(timeline.zone) if each.tzinfo else each for each in written]
        marks = set()
        for first, last in (written, local):
            if (first - first_length).time() == last.time() == time.min:
                marks.add("end")
            if first.time() == (last + last_length).time() == time.min and not _MAY_BE_ENDS.search(heading):
                marks.add("start")
        if len(marks) != 1:
            cause = f"{quoted(self.cells[0])} may be its period's start or its end"
            raise table.error(0, cause, "say which with --times-mark start or --times-mark end")
        return marks.pop()


def _between(starts: Folds, ends: Folds) -> int:
    """Return a period's length, even if the clock changes in it, or its end is written as 00:14 or 00:14:59."""
    length = int(min((end - start for start in starts for end in ends if end > start), default=0))
    short_of_five_minutes = -length % 300
    if length > 60 and short_of_five_minutes in (1, 60):
        return length + short_of_five_minutes
    return length


def _duration(cell: str) -> int:
    """Return the seconds in a text such as PT30M, 15 min or QH, or 0. A bare number is minutes only from 5 to 60."""
    if match := re.fullmatch(r"(?:pt)?(\d{1,4}) ?(m|min\w*|h)|(5|10|15|30|60)", cell.lower()):
        return int(match[1] or match[3]) * (HOUR_SECONDS if match[2] == "h" else 60)
    return 900 if cell.lower() == "qh" else 0


def _is_period(seconds: int) -> bool:
    return seconds > 0 and seconds % 60 == 0 and HOUR_SECONDS % seconds == 0
