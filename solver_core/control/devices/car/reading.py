"""What the entities of a car and its charger show."""

from dataclasses import dataclass

from ..base.reading import DeviceReading


@dataclass(frozen=True, kw_only=True)
class CarReading(DeviceReading):
    """The switch and the power are the charger's."""

    level: float | None = None
    """The state of charge in percent."""
    amps: float | None = None
    """The current that the charger is set to."""
    plugged_in: bool | None = True
    at_home: bool | None = True
    """A car that has no sensor for one of these counts as plugged in, or as at home."""
