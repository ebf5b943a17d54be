"""Decisions: functions from a state, readings and the time to a new state and commands."""

from .appliance import Appliance, Notice, OnRelease, State, Status, Step, Trouble, View
from .battery import HomeBattery
from .battery_state import BatteryState
from .billing import NetworkCharge
from .capacity import CapacityTariff, Peaks, PriceStep
from .car import Car
from .car_state import CarState
from .claim import Allowance, Claim, Phase
from .connection import ConnectionState, watch
from .flexible import FlexibleLoad, FlexibleState
from .habits import habits_of
from .hot_water import HotWater
from .hot_water_state import HotWaterState
from .household import Household
from .meter import Meter
from .moment import Mode, Moment, Reading, Refusal, RefusedError
from .needs import evening_of, needs_of
from .online import NoPricesError, replan
from .outlook import Outlook
from .programme import Programme
from .programme_state import ProgrammeState
from .reason import Reason, Why
from .schedule import Booking, Demand, Schedule
from .solar import SolarInverter, SolarState
from .start import Outcome
from .surplus import SurplusLoad
from .trading import Trading
from .watched import WatchedAppliance
from .wiring import Wiring

__all__ = [
    "Allowance",
    "Appliance",
    "BatteryState",
    "Booking",
    "CapacityTariff",
    "Car",
    "CarState",
    "Claim",
    "ConnectionState",
    "Demand",
    "FlexibleLoad",
    "FlexibleState",
    "HomeBattery",
    "HotWater",
    "HotWaterState",
    "Household",
    "Meter",
    "Mode",
    "Moment",
    "NetworkCharge",
    "NoPricesError",
    "Notice",
    "OnRelease",
    "Outcome",
    "Outlook",
    "Peaks",
    "Phase",
    "PriceStep",
    "Programme",
    "ProgrammeState",
    "Reading",
    "Reason",
    "Refusal",
    "RefusedError",
    "Schedule",
    "SolarInverter",
    "SolarState",
    "State",
    "Status",
    "Step",
    "SurplusLoad",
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
