"""The form of each kind of appliance, in the order in which they are offered."""

from .appliance import ApplianceFlow
from .battery import BatteryFlow
from .car import CarFlow
from .hot_water import HotWaterFlow
from .loads import FlexibleFlow, ProgrammeFlow, SurplusFlow, WatchedFlow
from .solar import SolarFlow

APPLIANCE_FLOWS: dict[str, type[ApplianceFlow]] = {
    "programme": ProgrammeFlow,
    "flexible": FlexibleFlow,
    "surplus": SurplusFlow,
    "watched": WatchedFlow,
    "car": CarFlow,
    "hot_water": HotWaterFlow,
    "battery": BatteryFlow,
    "solar": SolarFlow,
}
FIRST_KIND = "programme"
"""The kind whose form follows the home's."""
