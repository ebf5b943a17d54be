"""What an appliance asks of the planner, and what it gets back."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil

from ..model import Horizon, Job, MustRun, Series, Span
from ..model.clock import SLOT


@dataclass(frozen=True)
class Demand:
    """An appliance's admission request."""

    jobs: tuple[Job, ...] = ()
    """What it needs now."""
    next_jobs: tuple[Job, ...] = ()
    """What it will need in its next daily window."""
    pinned_until: datetime | None = None
    """When its must-run job ends."""
    sleeping_kw: Series = ()
    """The load to expect from it without a request."""


@dataclass(frozen=True, kw_only=True)
class Booking:
    """One unbroken run."""

    span: Span
    kwh: float
    cost: float
    estimated: bool
    """Whether some of its prices are estimates."""
    is_next: bool = False
    """Whether it belongs to the next daily window."""


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """An appliance's part of a plan."""

    bookings: tuple[Booking, ...] = ()
    short_kwh: float = 0.0
    fresh_until: datetime
    """The end of the slot in which it was made."""

    @property
    def cost(self) -> float:
        """The cost still to come for what is needed now or, if that is nothing, for the next window."""
        now = [booking for booking in self.bookings if not booking.is_next]
        return sum(booking.cost for booking in now or self.bookings)

    def next_after(self, now: datetime) -> Booking | None:
        """Return the next run to start."""
        return next((booking for booking in self.bookings if booking.span.start > now), None)


def flat_profile(power_kw: float, length: timedelta) -> Series:
    """Return the profile of a constant power, whose last value may last less than a slot."""
    return (power_kw,) * max(ceil(length / SLOT), 1)


def pinned(name: str, power_kw: float, until: datetime, horizon: Horizon) -> MustRun:
    """Make the job for a run that is under way. Even one that is overdue has the present slot."""
    length = until - horizon.start
    *whole, last = flat_profile(power_kw, length)
    share = length / SLOT - len(whole) if whole else 1.0
    return MustRun(name=name, profile_kw=(*whole, last * share)[: horizon.slots])
