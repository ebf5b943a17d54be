"""The physics of the demo's battery, car, tank and panels. Powers are in watts, and positive when drawn."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from math import inf, pi, sin

VOLTS = 230
WH_PER_LITRE_KELVIN = 1.163


@dataclass(kw_only=True)
class BatteryTwin:
    """A battery behind an inverter that has the five modes."""

    capacity_wh: float = 10_000
    rated_watts: float = 4000
    level: float = 50.0
    lowest: float = 5.0
    efficiency: float = 0.95
    watts: float = 0.0

    def run(self, seconds: float) -> None:
        """Go on at the present power."""
        stored_watts = self.watts * (self.efficiency if self.watts > 0 else 1 / self.efficiency)
        self.level = min(max(self.level + 100 * stored_watts * seconds / 3600 / self.capacity_wh, 0), 100)

    def answer(self, mode: str, set_watts: float, home_watts: float) -> None:
        """Take up the power that a mode gives, with the rest of the home at `home_watts`."""
        wishes = {
            "charge": set_watts,
            "discharge": -set_watts,
            "no_discharge": max(-home_watts, 0),
            "no_charge": min(-home_watts, 0),
        }
        low, high = -self.rated_watts * (self.level > self.lowest), self.rated_watts * (self.level < 100)
        self.watts = min(max(wishes.get(mode, -home_watts), low), high)


@dataclass(kw_only=True)
class CarTwin:
    """A car on a wallbox."""

    capacity_wh: float = 60_000
    level: float = 45.0
    phases: int = 3
    efficiency: float = 0.9
    watts: float = 0.0

    def run(self, seconds: float) -> None:
        """Go on at the present power."""
        self.level = min(self.level + 100 * self.watts * self.efficiency * seconds / 3600 / self.capacity_wh, 100)

    def answer(self, amps: float) -> None:
        """Take what the wallbox offers. Below 6 A no car charges."""
        self.watts = amps * VOLTS * self.phases * (amps >= 6 and self.level < 100)


@dataclass(kw_only=True)
class TankTwin:
    """A well-mixed tank whose element has a thermostat. It can stand behind a plug."""

    litres: float = 200
    heater_watts: float = 2000
    temperature: float = 46.0
    thermostat: float = 70.0
    loss_watts_per_kelvin: float = 60 / 45
    tap_watts: float = 0.0
    """The heat that is leaving with the water."""

    def run(self, seconds: float, *, powered: bool) -> float:
        """Heat and cool, and return what the element draws."""
        net_watts = self._element(powered) - self.tap_watts - self.loss_watts_per_kelvin * (self.temperature - 20)
        self.temperature = max(self.temperature + net_watts * seconds / 3600 / (self.litres * WH_PER_LITRE_KELVIN), 10)
        return self._element(powered)

    def _element(self, powered: bool) -> float:
        return self.heater_watts * (powered and self.temperature < self.thermostat)


@dataclass(kw_only=True)
class PanelsTwin:
    """Panels whose inverter can limit the export."""

    peak_watts: float = 6000
    watts: float = 0.0

    def clear_sky(self, now: datetime, zone: tzinfo) -> float:
        """Return what they give without clouds: an arch from 06:00 to 20:00, all year."""
        local = now.astimezone(zone)
        share = (local.hour + local.minute / 60 + local.second / 3600 - 6) / 14
        return self.peak_watts * sin(pi * share) ** 2 * (0 < share < 1)

    def answer(self, sun_watts: float, home_watts: float, export_limit: float = inf) -> None:
        """Give what the home takes, and export the rest up to the limit."""
        self.watts = -min(sun_watts, max(home_watts + export_limit, 0))
