"""Where prices come from. A new source is one file, one line here, and its words in the translations."""

from .base import PriceError, PriceSource
from .nordpool import NordPoolSource
from .sensor import SensorSource
from .time_of_use import TimeOfUseSource

SOURCES: dict[str, type[PriceSource]] = {
    "nordpool": NordPoolSource,
    "sensor": SensorSource,
    "time_of_use": TimeOfUseSource,
}

__all__ = ["SOURCES", "PriceError", "PriceSource"]
