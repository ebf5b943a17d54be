"""The form of each kind of appliance, in the order in which they are offered."""

from ..devices.base.flow import DeviceFlow
from ..devices.battery.flow import BatteryFlow
from ..devices.car.flow import CarFlow
from ..devices.solar.flow import SolarFlow
from ..devices.tank.flow import TankFlow
from .loads import FlexibleFlow, ProgrammeFlow, SurplusFlow, WatchedFlow

APPLIANCE_FLOWS: dict[str, type[DeviceFlow]] = {
    "programme": ProgrammeFlow,
    "flexible": FlexibleFlow,
    "surplus": SurplusFlow,
    "watched": WatchedFlow,
    "car": CarFlow,
    "hot_water": TankFlow,
    "battery": BatteryFlow,
    "solar": SolarFlow,
}
FIRST_KIND = "programme"
"""The kind whose form follows the home's."""
