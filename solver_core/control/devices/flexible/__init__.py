"""A load that needs so many hours or kWh in a daily window."""

from .flexible import FlexibleLoad
from .state import FlexibleState

__all__ = ["FlexibleLoad", "FlexibleState"]
