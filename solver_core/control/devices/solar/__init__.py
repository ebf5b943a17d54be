"""A solar inverter."""

from .reading import SolarReading
from .solar import SolarInverter
from .state import SolarState

__all__ = ["SolarInverter", "SolarReading", "SolarState"]
