"""A home battery, steered through its inverter's modes."""

from .battery import HomeBattery
from .reading import BatteryReading
from .state import BatteryState

__all__ = ["BatteryReading", "BatteryState", "HomeBattery"]
