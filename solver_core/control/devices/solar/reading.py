"""What a solar inverter's entities show."""

from dataclasses import dataclass

from ..base.reading import DeviceReading


@dataclass(frozen=True, kw_only=True)
class SolarReading(DeviceReading):
    """The switch is on while it curtails."""

    limit_kw: float | None = None
    """The limit that the inverter is set to."""
