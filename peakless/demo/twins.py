"""The demo's battery, car, tank and panels: the models of `solver_core.plant`, in the units of their sensors.

Powers are in watts and positive when drawn, and levels are in percent. `answer` is where a piece of hardware reacts
to its controls, so a test replaces that method to make it misbehave.
"""

from datetime import datetime, tzinfo
from math import inf

from solver_core.model import BatteryMode
from solver_core.plant import VOLTS, SimulatedBattery, SimulatedCar, SimulatedPanels, SimulatedTank

from .watts import InWatts, to_watts

MODES = tuple(mode.value for mode in BatteryMode)
LEVEL_DIGITS = 9
"""A level is kept as an energy. Rounding lets it read back exactly as it was set."""


class Resizable:
    """A battery, in the home or in a car, whose size can be set in Wh."""

    capacity_kwh: float
    level: float

    @property
    def capacity_wh(self) -> float:
        """Its size. A change leaves the level as it is."""
        return 1000 * self.capacity_kwh

    @capacity_wh.setter
    def capacity_wh(self, wh: float) -> None:
        level = self.level
        self.capacity_kwh = wh / 1000
        self.level = level


class DemoBattery(SimulatedBattery, Resizable):
    """A half-full battery of 10 kWh and 4 kW."""

    watts = InWatts("kw")
    rated_watts = InWatts("rated_kw")

    def __init__(self) -> None:
        super().__init__(capacity_kwh=10, rated_kw=4, stored_kwh=5, lowest=5, efficiency=0.95)

    @property
    def level(self) -> float:
        """The state of charge."""
        return round(super().level, LEVEL_DIGITS)

    @level.setter
    def level(self, level: float) -> None:
        self.stored_kwh = self.capacity_kwh * level / 100

    def answer(self, mode: str, set_watts: float, home_watts: float) -> None:
        """Take up the power that a mode gives, with the rest of the home at `home_watts`. An unknown mode is `auto`."""
        self.command(BatteryMode(mode) if mode in MODES else BatteryMode.AUTO, set_watts / 1000)
        self.settle(home_watts / 1000)


class DemoCar(SimulatedCar, Resizable):
    """A car of 60 kWh at 45%, on a three-phase wallbox."""

    watts = InWatts("kw")

    def __init__(self) -> None:
        self.phases = 3
        super().__init__(capacity_kwh=60, kw_per_amp=self.phases * VOLTS / 1000, lacks_kwh=33, efficiency=0.9)

    @property
    def level(self) -> float:
        """The state of charge."""
        return round(100 - 100 * self.lacks_kwh / self.capacity_kwh, LEVEL_DIGITS)

    @level.setter
    def level(self, level: float) -> None:
        self.lacks_kwh = self.capacity_kwh * (100 - level) / 100

    def answer(self, amps: float) -> None:
        """Take what the wallbox offers on each of its `phases`."""
        self.kw_per_amp = self.phases * VOLTS / 1000
        self.settle(amps)


class DemoTank(SimulatedTank):
    """A tank of 200 litres with a 2 kW element, which loses 60 W at 65 °C. It can stand behind a plug."""

    heater_watts = InWatts("heater_kw")
    tap_watts = InWatts("tap_kw")
    loss_watts_per_kelvin = InWatts("loss_kw_per_kelvin")

    def __init__(self) -> None:
        super().__init__(litres=200, heater_kw=2, temperature=46, thermostat=70, loss_kw_per_kelvin=0.06 / 45)

    def run(self, seconds: float, *, powered: bool) -> float:
        """Heat and cool, and return what the element draws."""
        self.is_powered = powered
        self.advance(seconds / 3600)
        return to_watts(self.kw)


class DemoPanels(SimulatedPanels):
    """Panels of 6 kWp."""

    watts = InWatts("kw")
    peak_watts = InWatts("peak_kw")

    def __init__(self) -> None:
        super().__init__(peak_kw=6)

    def clear_sky(self, now: datetime, zone: tzinfo) -> float:
        """Return what they could give without clouds."""
        return to_watts(self.clear_sky_kw(local_hour(now, zone)))

    def answer(self, sun_watts: float, home_watts: float, export_limit: float = inf) -> None:
        """Give what the home takes, and export the rest up to the limit."""
        self.sun_kw, self.export_limit_kw = sun_watts / 1000, export_limit / 1000
        self.settle((home_watts - sun_watts) / 1000)


def local_hour(moment: datetime, zone: tzinfo) -> float:
    """Return the local time of day in hours, such as 6.5 for 06:30."""
    local = moment.astimezone(zone)
    return local.hour + local.minute / 60 + local.second / 3600
