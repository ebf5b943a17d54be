"""Seeing from its power when an appliance starts and ends a cycle."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ....model import MINUTE
from ....model.frozen import replace
from ...context import BLIND

CERTAIN = timedelta(seconds=10)
"""A cycle has begun once the appliance has drawn power for this long in all."""
ONE_FALSE_REPORT = timedelta(seconds=45)
"""A draw that the sensor has reported only once may be a false reading, so it has to last this long instead."""
BLIP = 2 * MINUTE
"""A shorter draw is forgotten after this much quiet."""


@dataclass(frozen=True, kw_only=True)
class Cycle:
    """What the power sensor has shown so far."""

    drawing: bool | None = None
    seen_at: datetime | None = None
    began_at: datetime | None = None
    drawn: timedelta = timedelta()
    """For how long in all it has drawn power since it began."""
    is_reported_once: bool = False
    quiet_since: datetime | None = None
    unsure_until: datetime | None = None
    """Until then, a rise in power may be the middle of a cycle whose start was missed."""

    @property
    def running_since(self) -> datetime | None:
        """When the cycle under way began, if there is one."""
        needed = ONE_FALSE_REPORT if self.is_reported_once else CERTAIN
        return self.began_at if self.drawn >= needed else None

    def is_sure(self, at: datetime) -> bool:
        """Tell whether a rise in power at that time is certainly a start, and not a cycle going on after a pause."""
        return self.drawing is not None and (self.unsure_until is None or at > self.unsure_until)

    def observed(
        self, drawing: bool | None, now: datetime, longest_pause: timedelta, reported_at: datetime | None
    ) -> "Cycle":
        """Take in a reading, of which `drawing` is None if the power is unknown."""
        if drawing is None:
            return replace(self, drawing=None)
        quiet_since = None if drawing else self.quiet_since or now
        cycle = replace(self, drawing=drawing, seen_at=now, quiet_since=quiet_since)
        if self.seen_at is None:
            if drawing:
                # The very first reading shows a draw, which may have begun at any time before.
                cycle = replace(cycle, unsure_until=self.unsure_until or now)
        elif now - self.seen_at > BLIND:
            cycle = replace(cycle, quiet_since=None if drawing else now, unsure_until=now + longest_pause)
        elif self.drawing:
            cycle = replace(cycle, drawn=self.drawn + (now - self.seen_at))
        if drawing:
            began_at = cycle.began_at or now
            is_first_report = reported_at is not None and reported_at <= began_at
            return replace(cycle, began_at=began_at, is_reported_once=is_first_report and not cycle.running_since)
        was_a_blip = not cycle.running_since and cycle.ended_at(now, BLIP)
        return cycle.forgotten() if was_a_blip else cycle

    def ended_at(self, now: datetime, longest_pause: timedelta) -> datetime | None:
        """Return when the power fell, once it has stayed down for longer than a pause."""
        is_over = self.drawing is False and self.quiet_since is not None and now - self.quiet_since >= longest_pause
        return self.quiet_since if is_over else None

    def forgotten(self) -> "Cycle":
        """Wait for a new cycle."""
        return replace(self, began_at=None, drawn=timedelta(), is_reported_once=False)
