"""One column or entity of a file, in order of time, and the stretch of time for which each of its values stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import time
from functools import cached_property

import numpy as np

from .spans import HOUR_SECONDS, Spans, moment, period_lengths
from .table import Floats, Table
from .text import FileError, quoted
from .timeline import Timeline


@dataclass(frozen=True)
class Series:
    """Values by rising time, with NaN for gaps. `are_states` is for those that Home Assistant recorded on change."""

    table: Table
    name: str
    times: Floats
    values: Floats
    are_ends: bool
    are_states: bool
    time_note: str

    @classmethod
    def read(cls, timeline: Timeline, column: int, name: str, *, are_states: bool = False) -> "Series":
        """Return a column. A row may repeat, but only with the same value."""
        table, are_ends = timeline.table, _are_ends(timeline)
        values = table.numbers(column)
        # Gaps have to compare as equal, which NaN does not.
        comparable = np.nan_to_num(values, nan=np.inf).tolist()
        seconds = np.array(timeline.seconds(range(len(values)), comparable, are_ends=are_ends), dtype=np.float64)
        unplaced = np.flatnonzero(np.isnan(seconds)).tolist()
        unclear = [row for row in unplaced if not timeline.is_skipped(row)]
        if unclear and np.isnan(np.delete(values, unclear)).all():
            raise timeline.unclear_hour(unclear[0])
        if np.isnan(seconds).all():
            raise table.error(0, f"the clock in {timeline.zone} skips {quoted(timeline.cells[0])}", "check --time-zone")
        if unclear:
            # Both times that such a row may stand for become gaps, unless another row has a value for them.
            firsts, laters = np.transpose([timeline.folds[row] for row in unclear])
            seconds[unclear], values[unclear] = firsts, np.nan
            seconds, values = np.append(seconds, laters), np.append(values, values[unclear])
        if not are_states:
            seconds = _without_jitter(seconds)
        # Exports with 24 hours in every day fill the skipped one with nothing, or with zeros.
        if len(skipped := np.flatnonzero(np.isnan(seconds) & (np.nan_to_num(values) != 0))):
            raise table.error(skipped[0], "has a value for a time that the clock skips", "check --time-zone")
        rows = np.flatnonzero(~np.isnan(seconds))
        rows = rows[np.lexsort((~np.isnan(values[rows]), seconds[rows]))]
        repeats = np.diff(seconds[rows]) == 0
        if not are_states and len(clashes := np.flatnonzero(repeats & (abs(np.diff(values[rows])) > 0))):
            earlier, later = rows[clashes[0] : clashes[0] + 2]
            raise table.error(later, f"its time already has another value, in line {table.rows[earlier][0]}")
        rows = rows[np.append(~repeats, True)]
        series = cls(table, name, seconds[rows], values[rows], are_ends, are_states, _time_note(timeline, unclear))
        if len(rows) < 2 or np.isnan(series.values).all():
            raise series.error("needs at least two rows, and a value in one of them")
        return series

    def error(self, cause: str, option: str | None = None) -> FileError:
        """Return the error for the series as a whole."""
        return FileError(self.table.path, quoted(self.name), cause, option=option)

    @cached_property
    def lengths(self) -> Floats | None:
        """Each row's period in seconds, or nothing for readings at uneven times."""
        if self.are_states:
            return None
        lengths = period_lengths(-self.times[::-1] if self.are_ends else self.times)
        if (usual := np.median(np.diff(self.times) if lengths is None else lengths)) > HOUR_SECONDS:
            raise self.error(f"its rows are {_duration(float(usual))} apart; export values for each hour or less")
        return lengths[::-1] if self.are_ends and lengths is not None else lengths

    @cached_property
    def hourly_rows(self) -> int:
        """How many of the first rows are hourly statistics, which Home Assistant exports where it kept no states.

        They lie exactly on the hour, which no recorded state does, and each has the time at which its hour ends.
        """
        count = int(np.argmax(np.append(self.times % HOUR_SECONDS != 0, True)))
        return count if self.are_states and count > 1 and not np.isnan(self.values[:count]).any() else 0

    def spans(self, hold_hours: float | Floats) -> Spans:
        """Return each value over its period. A reading at an uneven time holds until the next, within a limit."""
        times = self.times
        if self.lengths is not None:
            starts = times - self.lengths if self.are_ends else times
            return Spans(starts, starts + self.lengths, self.values)
        steps = np.diff(times)
        held = np.minimum(np.append(steps, min(np.median(steps), HOUR_SECONDS)), hold_hours * HOUR_SECONDS)
        starts, ends = times.copy(), times + held
        starts[: self.hourly_rows] -= HOUR_SECONDS
        ends[: self.hourly_rows] = times[: self.hourly_rows]
        return Spans(starts, ends, self.values)

    def layout(self) -> str:
        """Say how the rows were understood."""
        if self.lengths is not None:
            periods = " and ".join(_duration(each) for each in np.unique(self.lengths)[::-1][:3])
            return f"for periods of {periods} that {'end' if self.are_ends else 'start'} at their row's time"
        if not self.hourly_rows:
            return "as readings that hold until the next"
        until = moment(self.times[self.hourly_rows - 1])
        hourly = f"as means of the hour before each row until {until:%Y-%m-%d %H:%M} UTC"
        if self.hourly_rows < len(self.times):
            return f"{hourly}, then as readings that hold until the next"
        return hourly


def _are_ends(timeline: Timeline) -> bool:
    """Return whether times end their periods. They start them, unless the heading or the way they fill days says so."""
    if timeline.column.mark:
        return timeline.column.mark == "end"
    if timeline.has_hour_24:
        return True
    if len(timeline.written) < 24:
        return False
    # A meter's whole days run from one step after a midnight to a midnight.
    shown = sorted(each.replace(tzinfo=None) for each in timeline.written)
    first, last = shown[0], shown[-1]
    second = next((each for each in shown if each > first), first)
    return last.time() == time.min != first.time() and (first - (second - first)).time() == time.min


def _time_note(timeline: Timeline, unclear: Sequence[int]) -> str:
    column = timeline.column
    source = quoted(column.heading) if column.heading else f"column {column.columns[0] + 1}"
    clock = f"in {timeline.zone}" if timeline.is_local else "with their own offset"
    note = f"Times are from {source}, {clock}."
    if unclear:
        cell = quoted(timeline.cells[unclear[0]])
        note += f" The clock shows times such as {cell} twice; rows that do not tell which is meant count as missing."
    elif timeline.repeated_rows == len(timeline.cells):
        note += " All rows are in autumn's repeated hour, and are taken to begin in summer time; offsets would tell."
    elif timeline.repeated_rows:
        note += " Autumn's repeated hour is placed by the order of the rows, and by those around it."
    return note


def _without_jitter(seconds: Floats) -> Floats:
    """Return the times that a logger meant, if it wrote each of its rows a few seconds off a five-minute mark."""
    meant = np.round(seconds / 300) * 300
    is_jitter = np.nanmax(abs(seconds - meant)) <= 30 and len(np.unique(meant)) == len(np.unique(seconds))
    return meant if is_jitter else seconds


def _duration(seconds: float) -> str:
    if seconds > HOUR_SECONDS:
        return f"{seconds / HOUR_SECONDS:g} hours"
    return f"{seconds / 60:g} min" if seconds >= 60 else f"{seconds:g} s"
