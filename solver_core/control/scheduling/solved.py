"""A plan, and which device each of its jobs and batteries belongs to."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from ...model import Battery, Job, Plan, Series
from ...model.clock import SLOT
from ...planning.trial import Trial
from ..reason import Why
from .forecast import Forecast


@dataclass(frozen=True, kw_only=True)
class AdmittedJob:
    """A job of the scenario, and what its device has said about it."""

    owner: str
    """The device's key."""
    job: Job
    is_next: bool
    """Whether it belongs to the next daily window."""
    ends_at: datetime | None
    """When it ends, if it is under way."""
    asked_by: datetime | None
    """The deadline that its owner has set, if the job is planned to end earlier to be safe."""
    at_once: Why | None
    """Why it may not wait, if that is not for the deadline."""


@dataclass(frozen=True, kw_only=True)
class SolvedPlan:
    """What each demand reads its schedule from. The mappings are by the device's key."""

    forecast: Forecast
    trial: Trial
    """The plan at the prices that the home pays, in which a job can be tried elsewhere to find its reason."""
    jobs: Sequence[AdmittedJob]
    batteries: Mapping[str, Battery]
    pv_kw: Mapping[str, Series]
    wants_reasons: bool

    @property
    def plan(self) -> Plan:
        """The planner's answer."""
        return self.trial.plan

    @property
    def fresh_until(self) -> datetime:
        """The end of the slot in which it was made."""
        return self.forecast.horizon.start + SLOT

    def has_estimates(self, slots: Iterable[int]) -> bool:
        """Tell whether the price of any of some slots has not been published yet."""
        return any(self.forecast.prices[slot].estimated for slot in slots)
