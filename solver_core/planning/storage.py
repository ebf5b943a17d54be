"""A battery laid over the slots, as both methods need it."""

from collections.abc import Iterable

import numpy as np

from ..model import Battery, BatteryMode, Horizon, Target
from .arrays import Floats

MODES = tuple(BatteryMode)


def at_edges(targets: Iterable[Target], horizon: Horizon) -> list[tuple[int, float]]:
    """Return each target's kWh, after the number of slots that have ended by its time."""
    return [(horizon.window(None, target.at).stop, target.kwh) for target in targets]


class Storage:
    """A battery's limits and targets by slot, and what follows from its powers. Positive power is discharge."""

    def __init__(self, battery: Battery, horizon: Horizon) -> None:
        self.battery, self.name = battery, battery.name
        self.hours: Floats = np.array(horizon.hours)
        self.targets = [*at_edges(battery.targets, horizon), (horizon.slots, battery.end_kwh)]
        hybrid = battery.hybrid
        self.ac_room_kw: Floats = hybrid.limit_kw - np.array(hybrid.pv_kw) if hybrid else np.full(horizon.slots, np.inf)
        """What the inverter can pass besides its PV; negative where the PV alone is too much."""
        self.excess_pv_kw: Floats = np.maximum(-self.ac_room_kw, 0)
        self.discharge_kw: Floats = np.clip(self.ac_room_kw, 0, battery.discharge_kw)

    def gain_kw(self, power_kw: Floats) -> Floats:
        """Return how fast the level rises."""
        # Losses lower the gain either way, so the lesser is the one that applies.
        return np.minimum(
            power_kw * (-1 / self.battery.discharge_efficiency), power_kw * -self.battery.charge_efficiency
        )

    def levels(self, power_kw: Floats) -> Floats:
        """Return what it holds at each edge, the start included."""
        return np.cumsum(np.append(self.battery.stored_kwh, self.gain_kw(power_kw) * self.hours))

    def clipped_kw(self, power_kw: Floats, slots: slice = slice(None)) -> Floats:
        """Return the PV that the inverter can neither pass nor store."""
        return np.asarray(np.maximum(np.minimum(power_kw, 0) + self.excess_pv_kw[slots], 0))

    def unmet_kwh(self, power_kw: Floats) -> float:
        """Return what it lacks of its targets."""
        levels = self.levels(power_kw)
        return sum(max(kwh - float(levels[edge]), 0.0) for edge, kwh in self.targets)

    def cost_per_hour(self, power_kw: Floats, gain_kw: Floats | None = None) -> Floats:
        """Return its wear, less the worth of what it gains. A caller that has the gain already may pass it."""
        gain_kw = self.gain_kw(power_kw) if gain_kw is None else gain_kw
        wear = self.battery.wear_per_kwh * np.maximum(power_kw, 0)
        return np.asarray(wear - self.battery.end_value_per_kwh * gain_kw)
