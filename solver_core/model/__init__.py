"""What is to be planned and what was planned: frozen dataclasses, and their JSON."""

from .battery import Battery, BatteryMode, Changes, Hybrid
from .errors import ScenarioError
from .fields import Series
from .horizon import HOUR, MINUTE, Horizon, Span
from .jobs import Heating, Interruptible, Job, Modulating, MustRun, ProfileJob, Uninterruptible
from .plan import BatteryPlan, Cause, JobPlan, Method, Plan, Shortfall
from .scenario import ExportCurtailment, Scenario
from .target import Target
from .tariff import BlockRate, Interval, PeakCharge, Tier

__all__ = [
    "HOUR",
    "MINUTE",
    "Battery",
    "BatteryMode",
    "BatteryPlan",
    "BlockRate",
    "Cause",
    "Changes",
    "ExportCurtailment",
    "Heating",
    "Horizon",
    "Hybrid",
    "Interruptible",
    "Interval",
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
    "Target",
    "Tier",
    "Uninterruptible",
]
