"""From a home's power readings to one reading for each interval. Only what was measured is counted."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ..model import HOUR, MINUTE
from .amounts import Limits
from .messages import Reading
from .settlement import interval_start

LONGEST_GAP = 3 * MINUTE
"""A power holds until the next, unless that takes longer."""


@dataclass(frozen=True)
class Tally:
    """The interval so far. It is stored."""

    start: datetime
    at: datetime
    grid_kw: float | None
    limits: Limits | None
    import_wh: float = 0.0
    export_wh: float = 0.0
    is_measured: bool = False

    def counted(
        self, now: datetime, grid_kw: float | None, limits: Limits | None, interval: timedelta
    ) -> tuple["Tally", Reading | None]:
        """Take in the present power and limits, and return the reading of an interval that has ended."""
        start, end, is_gap = interval_start(now, interval), self.start + interval, now - self.at > LONGEST_GAP
        tally = self if is_gap else self.until(min(now, end))
        if start == self.start:
            # Where prices change within an interval, the member has to gain at each of them.
            limits = self.limits.tighter(limits) if self.limits and limits else self.limits or limits
            return replace(tally, at=now, grid_kw=grid_kw, limits=limits), None
        fresh = Tally(start, start, None if is_gap or start != end else self.grid_kw, limits).until(now)
        return replace(fresh, at=now, grid_kw=grid_kw), tally.reading if now >= end else None

    @property
    def reading(self) -> Reading:
        """What it has come to."""
        if not self.is_measured:
            return Reading(self.start, None, None, self.limits)
        return Reading(self.start, round(self.import_wh), round(self.export_wh), self.limits)

    def until(self, moment: datetime) -> "Tally":
        """Let the last power go on."""
        if self.grid_kw is None or moment <= self.at:
            return self
        wh = 1000 * self.grid_kw * ((moment - self.at) / HOUR)
        import_wh, export_wh = self.import_wh + max(wh, 0), self.export_wh + max(-wh, 0)
        return replace(self, at=moment, import_wh=import_wh, export_wh=export_wh, is_measured=True)
