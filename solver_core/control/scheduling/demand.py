"""What a device asks of the planner, and how it reads its schedule from the answer.

A scenario has three sorts of thing: jobs, batteries and sun. So there are three sorts of demand, and a kind of device
uses or extends one of them.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import ClassVar, Self

from ...model import Battery, Job, Series
from ..reason import Why
from .bookings import RunBooker
from .forecast import Forecast
from .foreseeing import Expected
from .run_reasons import RunReasons
from .schedule import Schedule
from .solved import AdmittedJob, SolvedPlan


class Curtailing(StrEnum):
    """How a solar inverter can be turned down."""

    NEVER = "never"
    GRADUALLY = "gradually"
    ALL_OR_NOTHING = "all_or_nothing"


class Demand(ABC):
    """One device's part of a scenario."""

    @abstractmethod
    def schedule(self, key: str, solved: SolvedPlan) -> Schedule:
        """Return the part of a plan that is for the device with this key."""


@dataclass(frozen=True)
class LoadDemand(Demand):
    """Jobs to be placed, and load to be expected."""

    may_be_spared: ClassVar[bool] = False
    """Whether the owner may want a battery to stay out of its jobs."""

    jobs: tuple[Job, ...] = ()
    """What it needs now."""
    next_jobs: tuple[Job, ...] = ()
    """What it will need in its next daily window."""
    deadline: datetime | None = None
    """The deadline that its owner has set, if its jobs are planned to end earlier to be safe."""
    pinned_until: datetime | None = None
    """When its must-run job ends."""
    at_once: Why | None = None
    """Why its first job may not wait, if that is not for the deadline."""
    sleeping_kw: Series = ()
    """The load to expect from it without a request."""
    expected: tuple[Expected, ...] = ()
    """Energy that it will probably ask for, and that can then be planned."""

    def completed(self, forecast: Forecast, before: Schedule | None) -> Self:
        """Return the demand with what depends on the prices, or on the device's last schedule."""
        return self

    def latest_ends(self, jobs: Sequence[AdmittedJob]) -> dict[str, datetime]:
        """Return, by name, the latest end of each job that would give up its safety margin to avoid a new peak."""
        return {}

    def schedule(self, key: str, solved: SolvedPlan) -> Schedule:
        """Book each run of each job."""
        own, plan = [each for each in solved.jobs if each.owner == key], solved.plan
        bookings = [booking for each in own for booking in self._booker(each, solved).bookings()]
        power_kw = sum(plan.jobs[each.job.name].power_kw[0] for each in own)
        is_mostly_not_imported = max(plan.grid_kw[0], 0) < power_kw / 2
        sun_can_give_most = solved.forecast.sun_kw[0] > power_kw / 2
        return Schedule(
            bookings=tuple(sorted(bookings, key=lambda booking: booking.span.start)),
            short_kwh=sum(plan.jobs[each.job.name].unmet_kwh for each in own if not each.is_next),
            fresh_until=solved.fresh_until,
            power_kw=power_kw,
            counts_on_sun=is_mostly_not_imported and sun_can_give_most,
        )

    def _booker(self, admitted: AdmittedJob, solved: SolvedPlan) -> RunBooker:
        return RunBooker(admitted, solved, RunReasons(admitted, solved))


@dataclass(frozen=True, kw_only=True)
class StorageDemand(Demand):
    """A battery to be planned."""

    battery: Battery | None = None
    """None while it cannot be planned."""

    @abstractmethod
    def completed(self, battery: Battery, forecast: Forecast, spared_jobs: tuple[str, ...]) -> Battery:
        """Return its battery with what depends on the prices, and on the jobs that it may have to stay out of."""


@dataclass(frozen=True, kw_only=True)
class GenerationDemand(Demand):
    """Solar power for the plan to count on."""

    pv_kw: Series
    """What the arrays give in each slot, before the inverter's limit."""
    limit_kw: float
    curtailing: Curtailing = Curtailing.NEVER
    battery: str | None = None
    """The key of the battery that shares the inverter."""
