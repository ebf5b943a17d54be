"""What a home offers its drivers."""

from dataclasses import dataclass

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ...common.false_readings import FalseReadings
from ...common.lifecycle import Lifecycle
from ...history.history import History
from ...history.sun_feed import SunFeed
from ...solver_core.control import ControlLoop
from ...solver_core.control.grid.meter_bounds import PowerBounds
from ...storage.home_store import HomeStore


@dataclass(frozen=True, kw_only=True)
class DriverHost:
    """The parts of a home that a driver may use. None of them imports a driver."""

    hass: HomeAssistant
    entry: ConfigEntry
    loop: ControlLoop
    lifecycle: Lifecycle
    store: HomeStore
    power_bounds: PowerBounds
    false_readings: FalseReadings
    sun: SunFeed
    history: History
