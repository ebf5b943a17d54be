"""Time as a plan sees it: equally long slots, of which the first may have begun."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import groupby

MINUTE = timedelta(minutes=1)
HOUR = timedelta(hours=1)


@dataclass(frozen=True)
class Span:
    """The time from `start` up to `end`."""

    start: datetime
    end: datetime

    def __contains__(self, time: datetime) -> bool:
        return self.start <= time < self.end

    def starts(self, step: timedelta) -> list[datetime]:
        """Return when each whole step within it begins."""
        return [self.start + n * step for n in range((self.end - self.start) // step)]


@dataclass(frozen=True)
class Horizon:
    """The slots of a plan. Of the first, only the part after `now` is planned."""

    start: datetime
    slot_minutes: float
    slots: int
    now: datetime

    def __post_init__(self) -> None:
        # Times that share a zone subtract by the wall clock, which is wrong across a clock change.
        offset = timezone(self.start.utcoffset() or timedelta())
        object.__setattr__(self, "start", self.start.astimezone(offset))
        object.__setattr__(self, "now", self.now.astimezone(offset))

    @property
    def step(self) -> timedelta:
        """The length of a whole slot."""
        return self.slot_minutes * MINUTE

    @property
    def end(self) -> datetime:
        """The end of the last slot."""
        return self.edge(self.slots)

    @property
    def hours(self) -> tuple[float, ...]:
        """The planned length of each slot."""
        return ((self.edge(1) - self.now) / HOUR,) + (self.step / HOUR,) * (self.slots - 1)

    def edge(self, slot: int) -> datetime:
        """Return when the planned part of a slot begins."""
        return self.start + slot * self.step if slot else self.now

    def window(self, earliest: datetime | None, deadline: datetime | None) -> range:
        """Return the slots that lie wholly between two times."""
        first, end = 0, self.slots
        if earliest is not None and earliest > self.now:
            first = -((self.start - earliest) // self.step)  # Rounded up.
        if deadline is not None:
            end = min(end, (deadline - self.start) // self.step)
        return range(first, end) if first < end else range(0)

    def spans(self, slots: Iterable[int]) -> tuple[Span, ...]:
        """Join rising slot numbers into unbroken spans."""
        runs = ([slot for _, slot in run] for _, run in groupby(enumerate(slots), lambda pair: pair[1] - pair[0]))
        return tuple(Span(self.edge(run[0]), self.edge(run[-1] + 1)) for run in runs)
