"""A hot water tank with an electric element."""

from dataclasses import dataclass

KWH_PER_LITRE_KELVIN = 0.001163
ROOM_TEMPERATURE = 20.0
MAINS_TEMPERATURE = 10.0
"""The water that comes in. No use cools the tank further."""


@dataclass(kw_only=True)
class SimulatedTank:
    """A well-mixed tank, whose element heats while it has power and its own thermostat is closed."""

    litres: float
    heater_kw: float
    temperature: float
    thermostat: float
    """The temperature at which the thermostat opens."""
    hysteresis: float = 0.0
    """How far the water then has to cool before it closes again."""
    loss_kw_per_kelvin: float = 0.0
    tap_kw: float = 0.0
    """The heat that is leaving with the water."""
    is_powered: bool = True
    _has_opened: bool = False

    @property
    def kwh_per_kelvin(self) -> float:
        """The heat that warms the whole tank by one degree."""
        return self.litres * KWH_PER_LITRE_KELVIN

    @property
    def kw(self) -> float:
        """What the element draws now."""
        return self.heater_kw if self.is_powered and not self._is_open() else 0.0

    def advance(self, hours: float) -> None:
        """Heat and cool at the present rates. The thermostat acts between steps, so keep them to a few minutes."""
        lost_kw = self.tap_kw + self.loss_kw_per_kelvin * (self.temperature - ROOM_TEMPERATURE)
        gained_kwh = (self.kw - lost_kw) * hours
        self._has_opened = self._is_open()
        self.temperature = max(self.temperature + gained_kwh / self.kwh_per_kelvin, MAINS_TEMPERATURE)

    def _is_open(self) -> bool:
        if self._has_opened:
            return self.temperature >= self.thermostat - self.hysteresis
        return self.temperature >= self.thermostat
