"""What is to be planned and what was planned: frozen dataclasses, and their JSON."""

from .battery import Battery
from .fields import ScenarioError, Series
from .horizon import HOUR, MINUTE, Horizon, Span
from .jobs import Interruptible, Job, Modulating, MustRun, ProfileJob, Uninterruptible
from .plan import BatteryPlan, Cause, JobPlan, Method, Plan, Shortfall
from .scenario import Scenario
from .tariff import BlockRate, PeakCharge

__all__ = [
    "HOUR",
    "MINUTE",
    "Battery",
    "BatteryPlan",
    "BlockRate",
    "Cause",
    "Horizon",
    "Interruptible",
    "Job",
    "JobPlan",
    "Method",
    "Modulating",
    "MustRun",
    "PeakCharge",
    "Plan",
    "ProfileJob",
    "Scenario",
    "ScenarioError",
    "Series",
    "Shortfall",
    "Span",
    "Uninterruptible",
]
