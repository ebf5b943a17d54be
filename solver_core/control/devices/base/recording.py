"""Adding up an appliance's power readings to the profile of a run."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from math import isfinite

from ....forecasting.profiles import PART, Profile
from ....model import HOUR, MINUTE, Series
from ....model.frozen import replace
from ...context import BLIND

LONGEST_RUN = 12 * HOUR
STEADY = 2 * MINUTE
"""An unbroken draw of this length is work, and a shorter one is a burst."""
TUMBLING_BURSTS = 4
TUMBLING_LASTS = 10 * MINUTE
TUMBLING_DUTY = 1 / 3
TUMBLING_POWER = 0.05
"""A dryer or washer that is done may tumble now and then against creases, which is no part of its programme.

Bursts after the last steady draw count as that if there are at least so many, they go on for so long, and they stay
under these shares of the time and of the programme's mean power. A washer's rinses are bursts too, but denser.
"""


@dataclass(frozen=True)
class Mark:
    """A time since the start, with the energy drawn by then and for how long it had been drawing."""

    after: timedelta = timedelta()
    kwh: float = 0.0
    busy: timedelta = timedelta()


@dataclass(frozen=True, kw_only=True)
class Recording:
    """The energy of a run whose start was seen. Each power reading is taken to last until the next."""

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

        parts_kwh = self.parts_kwh
        if after >= (edge := (len(parts_kwh) + 1) * PART):
            parts_kwh = (*parts_kwh, round(kwh_by(edge), 6))

        since, busy = self.drawing_since, last.busy
        if since is not None:
            busy += after - last.after
        seen = Mark(after, kwh_by(after), busy)

        drawn, worked, bursts = self.drawn, self.worked, self.bursts
        if since is not None:
            drawn = seen
            if after - since >= STEADY:
                worked, bursts = seen, 0
        if not drawing:
            since = None
        elif since is None:
            since = after
            bursts += 1
        return replace(
            self,
            seen=seen,
            kw=max(kw, 0.0),
            parts_kwh=parts_kwh,
            drawing_since=since,
            drawn=drawn,
            worked=worked,
            bursts=bursts,
        )

    def profile(self) -> Profile:
        """Return the run up to its end."""
        end = self.end
        parts_kwh = [kwh for n, kwh in enumerate(self.parts_kwh, 1) if n * PART < end.after]
        hours = [n * (PART / HOUR) for n in range(len(parts_kwh) + 1)]
        return Profile.through([*hours, end.after / HOUR], [0.0, *parts_kwh, end.kwh])
