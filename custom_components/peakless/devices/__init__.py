"""One driver for each kind of device. A new kind is one file, one line here, and its form in `flows`."""

from typing import Any

from .battery import BatteryDriver
from .car import CarDriver
from .driver import Driver
from .flexible import FlexibleDriver, SurplusDriver
from .hot_water import HotWaterDriver
from .programme import ProgrammeDriver
from .releases import Releases
from .solar import SolarDriver
from .watched import WatchedDriver

DRIVERS: dict[str, type[Driver[Any]]] = {
    "programme": ProgrammeDriver,
    "flexible": FlexibleDriver,
    "watched": WatchedDriver,
    "surplus": SurplusDriver,
    "car": CarDriver,
    "hot_water": HotWaterDriver,
    "battery": BatteryDriver,
    "solar": SolarDriver,
}

__all__ = ["DRIVERS", "BatteryDriver", "CarDriver", "Driver", "ProgrammeDriver", "Releases"]
