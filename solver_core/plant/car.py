"""An electric car on its charger."""

from dataclasses import dataclass

from .battery import power_within

LEAST_AMPS = 6
"""The charging standard, IEC 61851, has no way to offer less."""


@dataclass(kw_only=True)
class SimulatedCar:
    """A car that takes what its charger offers until it is full."""

    capacity_kwh: float
    kw_per_amp: float
    """What one amp is on all the phases that it charges on."""
    lacks_kwh: float = 0.0
    """What its battery still has room for. Add to it for a trip."""
    efficiency: float = 1.0
    """The share of the charger's energy that reaches the battery."""
    kw: float = 0.0

    def settle(self, amps: float, hours: float | None = None) -> None:
        """Take up the current on offer, which is 0 while the charger is off or the car is away.

        Given the `hours` of the next step, the power is its mean, so that a car that fills up draws only what it lacks.
        """
        if amps < LEAST_AMPS:
            self.kw = 0.0
        else:
            self.kw = min(amps * self.kw_per_amp, power_within(self.lacks_kwh / self.efficiency, hours))

    def advance(self, hours: float) -> None:
        """Go on at the present power."""
        self.lacks_kwh = max(self.lacks_kwh - self.kw * hours * self.efficiency, 0.0)
