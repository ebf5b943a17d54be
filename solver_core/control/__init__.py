"""Decisions: functions from a state, readings and the time to a new state and commands."""

from .appliance import Appliance, Notice, State, Status, Step, View
from .flexible import FlexibleLoad, FlexibleState
from .moment import Mode, Moment, Reading, Refusal, RefusedError
from .online import Household, NoPricesError, Outlook, replan
from .programme import Programme
from .programme_state import ProgrammeState
from .schedule import Demand, Schedule
from .start import Outcome
from .watched import WatchedAppliance

__all__ = [
    "Appliance",
    "Demand",
    "FlexibleLoad",
    "FlexibleState",
    "Household",
    "Mode",
    "Moment",
    "NoPricesError",
    "Notice",
    "Outcome",
    "Outlook",
    "Programme",
    "ProgrammeState",
    "Reading",
    "Refusal",
    "RefusedError",
    "Schedule",
    "State",
    "Status",
    "Step",
    "View",
    "WatchedAppliance",
    "replan",
]
