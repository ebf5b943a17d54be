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
    """The quarter hours that `limits` covers. A member has to gain in each, so it is sent only if it covers all."""

    def counted(
        self, now: datetime, grid_kw: float | None, limits: LimitPrices | None, interval: timedelta
    ) -> tuple["IntervalTally", Reading | None]:
        """Take in the present power and limits, and return the reading of an interval that has ended."""
        start, end = interval_start(now, interval), self.start + interval
        is_gap = now - self.at > LONGEST_GAP
        tally, ended = self, None
        if not is_gap:
            tally = self.until(min(now, end))
        if start != self.start:
            if now >= end:
                ended = tally.reading(interval)
            follows_on = start == end and not is_gap
            carried_kw = self.grid_kw if follows_on else None
            tally = IntervalTally(start, start, carried_kw, None).until(now)
        if limits:
            slots = tuple(sorted({*tally.priced_slots, (now - start) // SLOT}))
            tally = replace(tally, limits=limits.tighter(tally.limits or limits), priced_slots=slots)
        return replace(tally, at=now, grid_kw=grid_kw), ended

    def reading(self, interval: timedelta) -> Reading:
        """Return the energy so far as a reading for the hub. It is unknown if no power was measured."""
        limits = self.limits if len(self.priced_slots) == interval // SLOT else None
        if not self.is_measured:
            return Reading(self.start, None, None, limits)
        return Reading(self.start, round(self.import_wh), round(self.export_wh), limits)

    def until(self, moment: datetime) -> "IntervalTally":
        """Add the energy up to a moment, assuming that the last power held until then."""
        if self.grid_kw is None or moment <= self.at:
            return self
        wh = 1000 * self.grid_kw * ((moment - self.at) / HOUR)
        import_wh, export_wh = self.import_wh + max(wh, 0), self.export_wh + max(-wh, 0)
        return replace(self, at=moment, import_wh=import_wh, export_wh=export_wh, is_measured=True)
