"""One column or entity of a file, in order of time, and the stretch of time for which each of its values stands."""

from dataclasses import dataclass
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
    def read(cls, table: Table, column: int, timeline: Timeline, name: str, *, are_states: bool = False) -> "Series":
        """Return a column. A row may repeat, but only with the same value."""
        values, seconds = table.numbers(column), timeline.seconds if are_states else _without_jitter(timeline.seconds)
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
        series = cls(table, name, seconds[rows], values[rows], timeline.are_ends, are_states, timeline.note)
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
    def statistics(self) -> int:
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
        starts[: self.statistics] -= HOUR_SECONDS
        ends[: self.statistics] = times[: self.statistics]
        return Spans(starts, ends, self.values)

    def layout(self) -> str:
        """Say how the rows were understood."""
        if self.lengths is not None:
            periods = " and ".join(_duration(each) for each in np.unique(self.lengths)[::-1][:3])
            return f"for periods of {periods} that {'end' if self.are_ends else 'start'} at their row's time"
        if self.statistics:
            until = moment(self.times[self.statistics - 1])
            return f"as means of the hour before each row until {until:%Y-%m-%d %H:%M} UTC" + (
                ", then as readings that hold until the next" if self.statistics < len(self.times) else ""
            )
        return "as readings that hold until the next"


def _without_jitter(seconds: Floats) -> Floats:
    """Return the times that a logger meant, if it wrote each of its rows a few seconds off a five-minute mark."""
    meant = np.round(seconds / 300) * 300
    is_jitter = np.nanmax(abs(seconds - meant)) <= 30 and len(np.unique(meant)) == len(np.unique(seconds))
    return meant if is_jitter else seconds


def _duration(seconds: float) -> str:
    if seconds > HOUR_SECONDS:
        return f"{seconds / HOUR_SECONDS:g} hours"
    return f"{seconds / 60:g} min" if seconds >= 60 else f"{seconds:g} s"
