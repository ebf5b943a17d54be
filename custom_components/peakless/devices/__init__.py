"""One driver for each kind of device. A new kind is one file, one line here, and its form in `flows`."""

from typing import TYPE_CHECKING, Any

from homeassistant.config_entries import ConfigSubentry

from .battery import BatteryDriver
from .car import CarDriver
from .driver import Driver
from .flexible import FlexibleDriver, SurplusDriver
from .hot_water import HotWaterDriver
from .programme import ProgrammeDriver
from .releases import Releases
from .solar import SolarDriver
from .watched import WatchedDriver

if TYPE_CHECKING:
    from ..home import Home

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


def create_driver(home: Home, subentry: ConfigSubentry, stored: object) -> Driver[Any]:
    """Make the driver for a subentry, with the state that it stored."""
    return DRIVERS[subentry.subentry_type](home, subentry, stored)


__all__ = ["BatteryDriver", "CarDriver", "Driver", "ProgrammeDriver", "Releases", "create_driver"]
