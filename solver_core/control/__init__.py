"""Decisions: functions from a state, readings and the time to a new state and commands.

This has the names that all kinds of device share. Each kind's own are in its package, in `devices`.
"""

from .community.habits import habits_of
from .community.needs import evening_of, needs_of
from .community.trading import Trading
from .context import ControlContext
from .devices.base.device import Device, OnRelease
from .devices.base.energy import Role
from .devices.base.outcome import ActionOutcome
from .devices.base.reading import DeviceReading
from .devices.base.state import DeviceState, Step
from .devices.base.view import Notice, Status, Trouble, View
from .devices.base.wishes import Mode, Refusal, RefusedError
from .grid.connection import ConnectionState, watch
from .grid.meter import Meter
from .home_settings import HomeSettings
from .loop import ControlLoop
from .port import Controlled, Port
from .power_request import Phase, PowerGrant, PowerRequest
from .reason import Reason, Why
from .replanning import NoPricesError, replan
from .scheduling.outlook import Outlook
from .scheduling.schedule import Booking, Schedule
from .tariff.billing import NetworkCharge
from .tariff.capacity import CapacityTariff, Peaks, PriceStep
from .wiring import Wiring

__all__ = [
    "ActionOutcome",
    "Booking",
    "CapacityTariff",
    "ConnectionState",
    "ControlContext",
    "ControlLoop",
    "Controlled",
    "Device",
    "DeviceReading",
    "DeviceState",
    "HomeSettings",
    "Meter",
    "Mode",
    "NetworkCharge",
    "NoPricesError",
    "Notice",
    "OnRelease",
    "Outlook",
    "Peaks",
    "Phase",
    "Port",
    "PowerGrant",
    "PowerRequest",
    "PriceStep",
    "Reason",
    "Refusal",
    "RefusedError",
    "Role",
    "Schedule",
    "Status",
    "Step",
    "Trading",
    "Trouble",
    "View",
    "Why",
    "Wiring",
    "evening_of",
    "habits_of",
    "needs_of",
    "replan",
    "watch",
]
