"""Decisions: functions from a state, readings and the time to a new state and commands."""

from .community.habits import habits_of
from .community.needs import evening_of, needs_of
from .community.trading import Trading
from .context import ControlContext, DeviceReading, Mode, Refusal, RefusedError
from .devices.base.device import Device, DeviceState, Notice, OnRelease, Status, Step, Trouble, View
from .devices.battery.battery import HomeBattery
from .devices.battery.state import BatteryState
from .devices.car.car import Car
from .devices.car.state import CarState
from .devices.flexible.flexible import FlexibleLoad, FlexibleState
from .devices.programme.programme import Programme
from .devices.programme.start import ActionOutcome
from .devices.programme.state import ProgrammeState
from .devices.solar.solar import SolarInverter, SolarState
from .devices.surplus.surplus import SurplusLoad
from .devices.tank.state import TankState
from .devices.tank.tank import Tank
from .devices.watched.watched import WatchedAppliance
from .grid.connection import ConnectionState, watch
from .grid.meter import Meter
from .home_settings import HomeSettings
from .power_request import Phase, PowerGrant, PowerRequest
from .reason import Reason, Why
from .replanning import NoPricesError, replan
from .scheduling.outlook import Outlook
from .scheduling.schedule import Booking, Demand, Schedule
from .tariff.billing import NetworkCharge
from .tariff.capacity import CapacityTariff, Peaks, PriceStep
from .wiring import Wiring

__all__ = [
    "ActionOutcome",
    "BatteryState",
    "Booking",
    "CapacityTariff",
    "Car",
    "CarState",
    "ConnectionState",
    "ControlContext",
    "Demand",
    "Device",
    "DeviceReading",
    "DeviceState",
    "FlexibleLoad",
    "FlexibleState",
    "HomeBattery",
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
    "PowerGrant",
    "PowerRequest",
    "PriceStep",
    "Programme",
    "ProgrammeState",
    "Reason",
    "Refusal",
    "RefusedError",
    "Schedule",
    "SolarInverter",
    "SolarState",
    "Status",
    "Step",
    "SurplusLoad",
    "Tank",
    "TankState",
    "Trading",
    "Trouble",
    "View",
    "WatchedAppliance",
    "Why",
    "Wiring",
    "evening_of",
    "habits_of",
    "needs_of",
    "replan",
    "watch",
]
