"""From a home's power readings to one reading for each interval. Only what was measured is counted."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ..model import HOUR, MINUTE
from ..model.clock import SLOT
from .amounts import LimitPrices
from .messages import Reading
from .settlement import interval_start

LONGEST_GAP = 3 * MINUTE
"""A power holds until the next, unless that takes longer."""


@dataclass(frozen=True)
class IntervalTally:
    """The interval so far. It is stored."""

    start: datetime
    at: datetime
    grid_kw: float | None
    limits: LimitPrices | None
    import_wh: float = 0.0
    export_wh: float = 0.0
    is_measured: bool = False
    priced_slots: tuple[int, ...] = ()
    """The quarter hours whose limits are in `limits`. A member has to gain in each, so unless all are, none is told."""

    def counted(
        self, now: datetime, grid_kw: float | None, limits: LimitPrices | None, interval: timedelta
    ) -> tuple["IntervalTally", Reading | None]:
        """Take in the present power and limits, and return the reading of an interval that has ended."""
        start, end, is_gap = interval_start(now, interval), self.start + interval, now - self.at > LONGEST_GAP
        tally, ended = self if is_gap else self.until(min(now, end)), None
        if start != self.start:
            ended = tally.reading(interval) if now >= end else None
            tally = IntervalTally(start, start, None if is_gap or start != end else self.grid_kw, None).until(now)
        if limits:
            slots = tuple(sorted({*tally.priced_slots, (now - start) // SLOT}))
            tally = replace(tally, limits=limits.tighter(tally.limits or limits), priced_slots=slots)
        return replace(tally, at=now, grid_kw=grid_kw), ended

    def reading(self, interval: timedelta) -> Reading:
        """Return what it has come to."""
        limits = self.limits if len(self.priced_slots) == interval // SLOT else None
        if not self.is_measured:
            return Reading(self.start, None, None, limits)
        return Reading(self.start, round(self.import_wh), round(self.export_wh), limits)

    def until(self, moment: datetime) -> "IntervalTally":
        """Let the last power go on."""
        if self.grid_kw is None or moment <= self.at:
            return self
        wh = 1000 * self.grid_kw * ((moment - self.at) / HOUR)
        import_wh, export_wh = self.import_wh + max(wh, 0), self.export_wh + max(-wh, 0)
        return replace(self, at=moment, import_wh=import_wh, export_wh=export_wh, is_measured=True)
