"""What a battery's entities show."""

from dataclasses import dataclass

from ....model import BatteryMode
from ..base.reading import DeviceReading


@dataclass(frozen=True, kw_only=True)
class BatteryReading(DeviceReading):
    """Positive power is discharge."""

    level: float | None = None
    """The state of charge in percent."""
    is_scale_known: bool = True
    """Whether the level is surely in percent, and cannot be a fraction of 1."""
    mode: BatteryMode | None = None
    """The mode that the inverter says it is in."""
