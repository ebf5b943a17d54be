"""One driver for each kind of device. A new kind is one file, one line here, and its form in `flows`."""

from typing import TYPE_CHECKING, Any

from homeassistant.config_entries import ConfigSubentry

from .driver import Driver
from .flexible import FlexibleDriver
from .programme import ProgrammeDriver
from .releases import Releases
from .watched import WatchedDriver

if TYPE_CHECKING:
    from ..home import Home

DRIVERS: dict[str, type[Driver[Any]]] = {
    "programme": ProgrammeDriver,
    "flexible": FlexibleDriver,
    "watched": WatchedDriver,
}


def create_driver(home: Home, subentry: ConfigSubentry, stored: object) -> Driver[Any]:
    """Make the driver for a subentry, with the state that it stored."""
    return DRIVERS[subentry.subentry_type](home, subentry, stored)


__all__ = ["Driver", "ProgrammeDriver", "Releases", "create_driver"]
