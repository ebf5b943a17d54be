"""One driver for each kind of device. A new kind is one file, one line here, and its form in `flows`."""

from typing import Any

from .base.driver import Driver
from .battery.driver import BatteryDriver
from .car.driver import CarDriver
from .flexible.driver import FlexibleDriver, SurplusDriver
from .programme.driver import ProgrammeDriver
from .releasing.releases import Releases
from .solar.driver import SolarDriver
from .tank.driver import TankDriver
from .watched.driver import WatchedDriver

DRIVERS: dict[str, type[Driver[Any]]] = {
    "programme": ProgrammeDriver,
    "flexible": FlexibleDriver,
    "watched": WatchedDriver,
    "surplus": SurplusDriver,
    "car": CarDriver,
    "hot_water": TankDriver,
    "battery": BatteryDriver,
    "solar": SolarDriver,
}

__all__ = ["DRIVERS", "BatteryDriver", "CarDriver", "Driver", "ProgrammeDriver", "Releases"]
