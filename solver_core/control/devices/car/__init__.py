"""A car on its charger."""

from .car import Car
from .reading import CarReading
from .state import CarState

__all__ = ["Car", "CarReading", "CarState"]
