"""A battery laid over the slots, as both methods need it."""

from collections.abc import Iterable

import numpy as np

from ...arrays import Floats, Ints
from ...model import Battery, BatteryMode, Horizon, Target
from .draft import Orders

MODES = tuple(BatteryMode)
"""Arrays hold a mode as its place in this."""
AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = range(len(MODES))
LEAST_SET_KW = 0.1
"""A forced mode is never given less."""
DEAD_BAND = 0.05
"""A set power that differs by less than this share of the rating is no change."""
LEAST_CHANGE_COST = 1e-7
"""Among equally cheap orders, this prefers those that change least."""
CHANGES_PER_HOUR = 0.25
"""An hour outside `auto` weighs as this many changes, since only `auto` absorbs the forecast's errors."""
FORCED_WEIGHT = 1.1
"""A forced mode that has nothing left to do would serve as a hold too, but the hold is safer."""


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
        self.change_cost = max(battery.changes.cost, LEAST_CHANGE_COST)
        self.dead_band_kw = DEAD_BAND * max(battery.charge_kw, battery.discharge_kw)
        self.budget_slots = 0 if battery.changes.left is None else horizon.window(None, battery.changes.until).stop
        """For how many slots the changes that are left have to last."""

    def has_mode(self, mode: int) -> bool:
        """Tell whether it can do what a mode does. A battery without modes follows any power, and so can."""
        return not self.battery.modes or MODES[mode] in self.battery.modes

    def set_range_kw(self, mode: int) -> tuple[float, float]:
        """Return the least and the most power that a mode can be given, which is none unless it is forced."""
        rated_kw = {CHARGE: self.battery.charge_kw, DISCHARGE: self.battery.discharge_kw}.get(mode, 0.0)
        if self.battery.fixed_power:
            return rated_kw, rated_kw
        return min(LEAST_SET_KW, rated_kw), rated_kw

    @property
    def present(self) -> Orders:
        """The order that it has now."""
        changes = self.battery.changes
        return Orders(np.array([MODES.index(changes.mode)]), np.array([changes.set_kw]))

    def changes(self, before: Orders, after: Orders) -> Floats:
        """Count the commands that lead from one order to another.

        A step of the set power within the dead band counts as part of one, since enough such steps do take one.
        """
        steps = np.abs(after.set_kw - before.set_kw) / max(self.dead_band_kw, 1e-9)
        return np.where(after.modes == before.modes, np.minimum(steps, 1), 1.0)

    def reluctance(self, modes: Ints) -> Floats:
        """Return what an hour in a mode has to save, against `auto`."""
        weights = np.ones(len(MODES))
        weights[AUTO] = 0
        weights[[CHARGE, DISCHARGE]] = FORCED_WEIGHT
        return weights[modes] * self.change_cost * (CHANGES_PER_HOUR + self.battery.changes.per_hour)

    def before(self, orders: Orders) -> Orders:
        """Return the order that comes before each of a plan's."""
        modes, set_kw = self.present
        return Orders(np.append(modes, orders.modes[:-1]), np.append(set_kw, orders.set_kw[:-1]))

    def nudge(self, orders: Orders) -> float:
        """Return what the wish for few changes holds against a plan's orders."""
        changes = self.changes(self.before(orders), orders).sum()
        return float(self.change_cost * changes + self.reluctance(orders.modes) @ self.hours)

    def gain_kw(self, power_kw: Floats) -> Floats:
        """Return how fast the level rises."""
        # Losses lower the gain either way, so the lesser is the one that applies.
        return np.minimum(
            power_kw * (-1 / self.battery.discharge_efficiency), power_kw * -self.battery.charge_efficiency
        )

    def levels(self, power_kw: Floats) -> Floats:
        """Return what it holds at each edge, the start included."""
        return np.cumsum(np.append(self.battery.stored_kwh, self.gain_kw(power_kw) * self.hours))

    def clipped_kw(self, power_kw: Floats) -> Floats:
        """Return the PV that the inverter can neither pass nor store."""
        return np.asarray(np.maximum(np.minimum(power_kw, 0) + self.excess_pv_kw, 0))

    def unmet_kwh(self, power_kw: Floats) -> float:
        """Return what it lacks of its targets."""
        levels = self.levels(power_kw)
        return sum(max(kwh - float(levels[edge]), 0.0) for edge, kwh in self.targets)

    def cost(self, power_kw: Floats) -> float:
        """Return its wear, less the worth of what it gains."""
        wear = self.battery.wear_per_kwh * np.maximum(power_kw, 0)
        return float((wear - self.battery.end_value_per_kwh * self.gain_kw(power_kw)) @ self.hours)
