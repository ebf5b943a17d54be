"""What an appliance asks of the planner, and what it gets back."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from math import ceil

import numpy as np

from ...forecasting.profiles import Profile
from ...model import HOUR, Battery, BatteryMode, Horizon, Job, MustRun, Series, Span
from ...model.clock import SLOT
from ..reason import Reason, Why

PLANNING_TAKES = timedelta(minutes=2)
UNEXPLAINED = Reason(Why.PLANNING)


class Curtailing(StrEnum):
    """How a solar inverter can be turned down."""

    NEVER = "never"
    GRADUALLY = "gradually"
    ALL_OR_NOTHING = "all_or_nothing"


@dataclass(frozen=True, kw_only=True)
class Panels:
    """What a solar inverter's arrays give in each slot, before its AC limit."""

    pv_kw: Series
    limit_kw: float
    curtailing: Curtailing = Curtailing.NEVER
    battery: str | None = None
    """The key of the battery that shares the inverter."""


@dataclass(frozen=True, kw_only=True)
class Boost:
    """A level that a tank has to reach once, at whichever time within a span is cheapest."""

    within: Span
    kwh: float
    slots: int
    """How long the heating takes."""


@dataclass(frozen=True)
class Expected:
    """Energy that has not been asked for yet, and that will then be planned somewhere within a span."""

    within: Span
    kwh: float
    most_kw: float


@dataclass(frozen=True)
class Demand:
    """An appliance's admission request."""

    jobs: tuple[Job, ...] = ()
    """What it needs now."""
    next_jobs: tuple[Job, ...] = ()
    """What it will need in its next daily window."""
    deadline: datetime | None = None
    """The one that its owner knows, where its jobs end earlier to be safe."""
    pinned_until: datetime | None = None
    """When its must-run job ends."""
    at_once: Why | None = None
    """Why its first job may not wait, if that is not for the deadline."""
    sleeping_kw: Series = ()
    """The load to expect from it without a request."""
    is_car: bool = False
    boost: Boost | None = None
    battery: Battery | None = None
    worth_a_change_kwh: float = 0.0
    """Its battery changes its mode only to save the mean price of this much energy."""
    spares_cars: bool = False
    panels: Panels | None = None
    expected: tuple[Expected, ...] = ()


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
    mode: BatteryMode | None = None
    end_kwh: float | None = None
    """A battery's mode, and what it holds afterwards."""
    reason: Reason = UNEXPLAINED
    counted_from: datetime | None = None
    """Where a run is shown with a start before its plan's: the time from which `kwh` and `cost` count."""


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """An appliance's part of a plan."""

    bookings: tuple[Booking, ...] = ()
    short_kwh: float = 0.0
    fresh_until: datetime
    """The end of the slot in which it was made."""
    power_kw: float = 0.0
    """What it is to draw, or a battery's set power, in that slot."""
    counts_on_sun: bool = False
    """Whether most of that is expected from the panels."""
    boost_at: datetime | None = None
    at_floor: tuple[Span, ...] = ()
    """When a battery in `auto` rests at its lowest level. This is only shown, and never obeyed."""

    @property
    def cost(self) -> float:
        """The cost still to come for what is needed now or, if that is nothing, for the next window."""
        now = [booking for booking in self.bookings if not booking.is_next]
        return sum(booking.cost for booking in now or self.bookings)

    def at(self, now: datetime) -> Booking | None:
        """Return the run that is under way."""
        return next((booking for booking in self.bookings if now in booking.span), None)

    def is_awaited(self, now: datetime) -> bool:
        """Tell whether its slot has just ended. Until the next plan comes, nothing changes: it may extend a run."""
        return self.fresh_until <= now < self.fresh_until + PLANNING_TAKES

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


def pinned_rest(name: str, profile: Profile, since: datetime, horizon: Horizon) -> MustRun:
    """Make the job for what is left of a profile. One that is overdue has the present slot, at its last power."""
    since = min(since, horizon.now)
    end = since + profile.length
    if end <= horizon.now:
        return MustRun(name=name, profile_kw=profile.kw[-1:])
    slots = min(ceil((end - horizon.start) / SLOT), horizon.slots)
    edges = [horizon.edge(slot) for slot in range(slots + 1)]
    edges[1] = min(edges[1], end)
    hours = [(edge - since) / HOUR for edge in edges]
    kw = np.diff(profile.kwh_by(hours)) / np.diff(hours)
    return MustRun(name=name, profile_kw=tuple(np.round(kw, 9).tolist()))
