"""A hot-water tank."""

from .reading import TankReading
from .state import TankState
from .tank import Tank

__all__ = ["Tank", "TankReading", "TankState"]
