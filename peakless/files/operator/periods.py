"""Each row's period in UTC. Times are whole seconds since 1970."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from datetime import datetime, time, timedelta, tzinfo
from itertools import groupby, pairwise

from ..spans import HOUR_SECONDS
from ..table import Table
from ..text import quoted
from ..timeline import MAX_SECONDS, MAX_YEARS, clock_readings, zone_in
from ..words import words
from .labels import facts
from .repeats import RepeatedRow, second_pass
from .times import Moments, read_times

LENGTH = re.compile(r"pas(?: en minutes| de temps)?|(?:mess)?intervall?(?: length| minutes)?|resolution|auflosung")
_ASK_LENGTH = "give the periods' length with --period-minutes"
_MAY_BE_ENDS = re.compile(r"horodat|messzeitpunkt")
"""Headings under which operators give ends, so that a first row at midnight proves nothing."""
_DAY_SECONDS = 24 * HOUR_SECONDS
_STEADY_STEPS = 4
_SECOND = timedelta(seconds=1)

Period = tuple[int, int]


class Periods:
    """The rows' periods. Those of autumn's repeated hour depend on the other rows of their series."""

    def __init__(
        self,
        table: Table,
        moments: Moments,
        meters: Mapping[str, Iterable[int]],
        zone: tzinfo,
        *,
        day_first: bool | None,
        mark: str | None,
        minutes: int | None,
    ) -> None:
        self._table = table
        self._zone = zone_in(moments.main.heading) or zone
        self.cells, self._times, self._ends = read_times(table, moments, day_first)
        readings = {shown: _readings(shown, self._zone) for shown in set(self._times)}
        self._readings = [readings[shown] for shown in self._times]
        if max(readings.values())[0] - min(readings.values())[0] > MAX_SECONDS:
            row = self._readings.index(min(self._readings))
            raise table.error(row, f"from {quoted(self.cells[row])} the file spans over {MAX_YEARS} years, the limit")
        self._lengths = self._stated_lengths(moments, minutes)
        self._steps = {} if self._lengths else self._steps_of(meters)
        self._are_ends = not self._ends and (mark or moments.main.mark or self._shown_mark(moments)) == "end"

    def of(self, meter: str, rows: Sequence[int], values: Sequence[Hashable]) -> list[Period | None]:
        """Return the periods of one series, with None for one that the clock skips or that has no value to place."""
        instants: list[int | None] = []
        changes = set()
        for row in rows:
            first, second = self._readings[row]
            if first > second and self._are_ends:
                # The last period before spring's change may end at 02:00, by the old clock.
                first, second = self._before(row)
            instants.append(first if first == second else None)
            if first < second:
                changes.add(first // _DAY_SECONDS)
        for day in changes:
            near = [at for at, row in enumerate(rows) if -0.5 < self._readings[row][0] / _DAY_SECONDS - day < 1.5]
            for at, instant in zip(near, self._repeated([(rows[at], values[at]) for at in near]), strict=True):
                instants[at] = instant
        periods: list[Period | None] = []
        for row, instant in zip(rows, instants, strict=True):
            length = self._lengths[row] if self._lengths else self._steps[meter]
            if instant is None:
                periods.append(None)
            elif instant % math.gcd(length, 900):
                cause = f"{quoted(self.cells[row])} does not fit periods of {length // 60} minutes"
                raise self._table.error(row, cause, "correct the time")
            else:
                periods.append((instant - length, instant) if self._are_ends else (instant, instant + length))
        return periods

    def _repeated(self, near: Sequence[tuple[int, Hashable]]) -> list[int | None]:
        """Return the times of a series' rows around autumn's change."""
        readings = [self._readings[row] for row, _ in near]
        if self._are_ends:
            # By the old clock it is 03:00 that comes twice, and not 02:00.
            before, counts = [self._before(row) for row, _ in near], Counter(readings)
            edges = [(now, then) for now, then in zip(readings, before, strict=True) if now != then]
            opening = sum(now[0] < now[1] for now, _ in edges)
            if any(now[0] == now[1] and counts[now] > opening > 0 for now, _ in edges):
                readings = before
        entries = [
            RepeatedRow(first, first < second, value, is_first=first < second and self._turns_back(row))
            for (row, value), (first, second) in zip(near, readings, strict=True)
        ]
        instants: list[int | None] = []
        for (row, value), pair, is_second in zip(near, readings, second_pass(entries), strict=True):
            if is_second is None and value is not None:
                raise self._table.error(
                    row,
                    f"the clock shows {quoted(self.cells[row])} twice, and the rows do not tell which is meant",
                    "list each time of that hour twice and in order of time, or add offsets such as +02:00",
                )
            instants.append(None if is_second is None else pair[is_second])
        return instants

    def _turns_back(self, row: int) -> bool:
        """Return whether a period, such as 02:45 to 02:00, ends by the clock no later than it starts."""
        return bool(self._ends) and self._ends[row].replace(tzinfo=None) <= self._times[row]

    def _before(self, row: int) -> tuple[int, int]:
        first, second = _readings(self._times[row] - _SECOND, self._zone)
        return first + 1, second + 1

    def _stated_lengths(self, moments: Moments, minutes: int | None) -> list[int]:
        """Return each row's length by its end, the option, a column or the title, or nothing."""
        table = self._table
        if self._ends:
            zone = (zone_in(moments.end.heading) if moments.end else None) or self._zone
            pairs = list(zip(self._readings, self._ends, strict=True))
            known = {pair: _between(pair[0], _readings(pair[1], zone)) for pair in set(pairs)}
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
        runs: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        for meter, rows in meters.items():
            known = {at: row for row in rows if (pair := self._readings[row])[0] <= pair[1] for at in pair}
            for step, run in groupby(pairwise(sorted(known)), key=lambda pair: pair[1] - pair[0]):
                pairs = list(run)
                runs[meter].append((step, len(pairs), known[pairs[0][1]]))
        if not runs:
            cause = f"nothing shows how long the period of {quoted(self.cells[0])} lasts"
            raise self._table.error(0, cause, _ASK_LENGTH)
        shortest = min(run for each in runs.values() for run in each)
        steps = {}
        for meter in meters:
            steady = {run for run in runs[meter] if run[1] >= _STEADY_STEPS and run[0] <= HOUR_SECONDS}
            own = min(runs[meter], default=shortest)
            # Among quarter hours, a meter that is only read daily must not pass for one with rows missing.
            step, _, row = own if steady or own[0] > HOUR_SECONDS else shortest
            if not _is_period(step):
                cause = f"{quoted(self.cells[row])} is {step / 60:g} minutes after the time before it"
                raise self._table.error(
                    row, cause, f"download quarter-hour values, or if rows are missing {_ASK_LENGTH}"
                )
            if odd := [run for run in runs[meter] if run[0] % step or (run[0] != step and run in steady)]:
                cause = f"at {quoted(self.cells[odd[0][2]])} rows are {odd[0][0] / 60:g} minutes apart, and at "
                cause += f"{quoted(self.cells[row])} {step // 60}"
                raise self._table.error(odd[0][2], cause, f"split the file there, or if rows are missing {_ASK_LENGTH}")
            steps[meter] = step
        return steps

    def _shown_mark(self, moments: Moments) -> str:
        """Return whether times are starts or ends, if the file is of a known kind or fills whole days only one way."""
        table, heading = self._table, words(moments.main.heading)
        is_enedis = any(words(cell) == "courbe de charge" for _, row in table.title for cell in row)
        if (is_enedis and "horodate" in heading) or any(re.search(r"[ T]24:00", cell) for cell in set(self.cells)):
            return "end"
        rows = [self._readings.index(pick(self._readings)) for pick in (min, max)]
        opening, closing = (
            timedelta(0, self._lengths[row] if self._lengths else min(self._steps.values())) for row in rows
        )
        shown = [self._times[row] for row in rows]
        marks = set()
        for first, last in (shown, [each.astimezone(self._zone) if each.tzinfo else each for each in shown]):
            if (first - opening).time() == last.time() == time.min:
                marks.add("end")
            if first.time() == (last + closing).time() == time.min and not _MAY_BE_ENDS.search(heading):
                marks.add("start")
        if len(marks) != 1:
            cause = f"{quoted(self.cells[0])} may be its period's start or its end"
            raise table.error(0, cause, "say which with --times-mark start or --times-mark end")
        return marks.pop()


def _readings(shown: datetime, zone: tzinfo) -> tuple[int, int]:
    first, second = (shown.timestamp(),) * 2 if shown.tzinfo else clock_readings(shown, zone)
    return round(first), round(second)


def _between(starts: tuple[int, int], ends: tuple[int, int]) -> int:
    """Return a period's length, though the clock changes in it, or its end is written as 00:14 or 00:14:59."""
    lengths = [end - start for start in starts for end in ends]
    length = min((each for each in lengths if each > 0), default=0)
    return length + -length % 300 if length > 60 and -length % 300 in (1, 60) else length


def _duration(cell: str) -> int:
    """Return the seconds in a text such as PT30M, 15 min or QH, or 0. A bare number is minutes only from 5 to 60."""
    if match := re.fullmatch(r"(?:pt)?(\d{1,4}) ?(m|min\w*|h)|(5|10|15|30|60)", cell.lower()):
        return int(match[1] or match[3]) * (HOUR_SECONDS if match[2] == "h" else 60)
    return 900 if cell.lower() == "qh" else 0


def _is_period(seconds: int) -> bool:
    return seconds > 0 and seconds % 60 == 0 and HOUR_SECONDS % seconds == 0
