"""Adding up an appliance's power readings to the profile of a run."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from math import isfinite

from ....forecasting.profiles import PART, Profile
from ....model import HOUR, MINUTE, Series
from ...context import BLIND

LONGEST_RUN = 12 * HOUR
STEADY = 2 * MINUTE
"""An unbroken draw of this length is work, and a shorter one is a burst."""
TUMBLING_BURSTS = 4
TUMBLING_LASTS = 10 * MINUTE
TUMBLING_DUTY = 1 / 3
TUMBLING_POWER = 0.05
"""Bursts after the work only keep creases out if they are so many, go on for so long, and stay under these shares of
the time and of the work's mean power. A washer's rinses are bursts too, but denser."""


@dataclass(frozen=True)
class Mark:
    """A time since the start, with the energy drawn by then and for how long it had been drawing."""

    after: timedelta = timedelta()
    kwh: float = 0.0
    busy: timedelta = timedelta()


@dataclass(frozen=True, kw_only=True)
class Recording:
    """A run that has been in sight from its start. Each reading holds until the next."""

    began_at: datetime
    seen: Mark = field(default_factory=Mark)
    kw: float = 0.0
    parts_kwh: Series = ()
    """The energy drawn by the end of each whole `PART`."""
    drawing_since: timedelta | None = None
    drawn: Mark = field(default_factory=Mark)
    """The end of the last draw."""
    worked: Mark = field(default_factory=Mark)
    """The end of the last steady draw."""
    bursts: int = 0
    """The draws since then."""

    def __post_init__(self) -> None:
        if not isfinite(self.kw + self.seen.kwh + self.drawn.kwh + self.worked.kwh + sum(self.parts_kwh)):
            raise ValueError("a recording's powers and energies must be finite")

    @property
    def end(self) -> Mark:
        """Where the programme has ended if nothing more comes, without standby and anti-crease tumbling."""
        work, last = self.worked, self.drawn
        tail = last.after - work.after
        is_tumbling = (
            self.bursts >= TUMBLING_BURSTS
            and tail > TUMBLING_LASTS
            and (last.busy - work.busy) / tail < TUMBLING_DUTY
            and (last.kwh - work.kwh) * (work.after / tail) < TUMBLING_POWER * work.kwh
        )
        return work if is_tumbling else last

    def observed(self, kw: float | None, now: datetime, *, drawing: bool) -> "Recording | None":
        """Take in a reading. Return None once the run has been out of sight, or has gone on, for too long."""
        after, last = now - self.began_at, self.seen
        if after - last.after > BLIND or after > LONGEST_RUN:
            return None
        if kw is None or after < last.after:
            return self

        def kwh_by(time: timedelta) -> float:
            return last.kwh + self.kw * ((time - last.after) / HOUR)

        since, parts_kwh = self.drawing_since, self.parts_kwh
        seen = Mark(after, kwh_by(after), last.busy if since is None else last.busy + after - last.after)
        if after >= (edge := (len(parts_kwh) + 1) * PART):
            parts_kwh = (*parts_kwh, round(kwh_by(edge), 6))
        is_steady = since is not None and after - since >= STEADY
        return replace(
            self,
            seen=seen,
            kw=max(kw, 0.0),
            parts_kwh=parts_kwh,
            drawing_since=(after if since is None else since) if drawing else None,
            drawn=self.drawn if since is None else seen,
            worked=seen if is_steady else self.worked,
            bursts=0 if is_steady else self.bursts + (drawing and since is None),
        )

    def profile(self) -> Profile:
        """Return the run up to its end."""
        end = self.end
        parts_kwh = [kwh for n, kwh in enumerate(self.parts_kwh, 1) if n * PART < end.after]
        hours = [n * (PART / HOUR) for n in range(len(parts_kwh) + 1)]
        return Profile.through([*hours, end.after / HOUR], [0.0, *parts_kwh, end.kwh])
