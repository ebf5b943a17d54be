"""What a tank's entities show."""

from dataclasses import dataclass

from ..base.reading import DeviceReading


@dataclass(frozen=True, kw_only=True)
class TankReading(DeviceReading):
    """Temperatures are in °C."""

    temperature: float | None = None
    target: float | None = None
    """What the water heater is set to."""
