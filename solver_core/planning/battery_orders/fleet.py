"""How a home's batteries answer to their orders in one slot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..problem.draft import Orders
from ..problem.storage import CHARGE, DISCHARGE, NO_CHARGE, NO_DISCHARGE, Storage
from .options import OrderOptions


class SlotOutcome(NamedTuple):
    """What a slot comes to. The lists are by battery, and each array is by option, load and level."""

    powers_kw: list[Floats]
    after_kwh: list[Floats]
    grid_kw: Floats

    @property
    def total_kwh(self) -> Floats:
        """What all batteries hold after the slot."""
        return sum(self.after_kwh[1:], self.after_kwh[0])


class Fleet:
    """The batteries under each of some options."""

    def __init__(self, options: OrderOptions) -> None:
        self._batteries = options.batteries
        self._ranges_kw = [_range_kw(*pair) for pair in zip(options.batteries, options.orders, strict=True)]

    def run(self, slot: int, levels_kwh: Floats, load_kw: Floats) -> SlotOutcome:
        """Try each option. `levels_kwh` is by battery and level; `load_kw` is by option, load and level."""
        ranges_kw = [self._possible_kw(index, slot, levels) for index, levels in enumerate(levels_kwh)]

        # First each battery does the least that its order makes it do.
        forced_kw = [_clip(0.0, least_kw, most_kw) for least_kw, most_kw in ranges_kw]
        grid_kw = load_kw
        for storage, power_kw in zip(self._batteries, forced_kw, strict=True):
            grid_kw = grid_kw - power_kw
            if excess_kw := storage.excess_pv_kw[slot]:
                grid_kw = grid_kw + np.maximum(excess_kw + np.minimum(power_kw, 0), 0)

        # Then one after another steers the meter towards zero, as far as its order lets it.
        powers_kw, after_kwh = [], []
        for index, storage in enumerate(self._batteries):
            power_kw = _clip(forced_kw[index] + grid_kw, *ranges_kw[index])
            grid_kw = grid_kw + forced_kw[index] - power_kw
            powers_kw.append(power_kw)
            after_kwh.append(levels_kwh[index] + storage.gain_kw(power_kw) * storage.hours[slot])
        return SlotOutcome(powers_kw, after_kwh, grid_kw)

    def most_given_kw(self, slot: int, levels_kwh: Floats) -> Floats:
        """Return how far the batteries together can lower the import, by option, one load, and level."""
        given_kw = [self._possible_kw(index, slot, levels)[1] for index, levels in enumerate(levels_kwh)]
        # What a hybrid inverter cannot pass never reaches the meter, whether it is stored or lost.
        return np.asarray(
            sum(
                np.minimum(kw, -each.excess_pv_kw[slot]) if each.excess_pv_kw[slot] else kw
                for each, kw in zip(self._batteries, given_kw, strict=True)
            )
        )

    def _possible_kw(self, index: int, slot: int, levels_kwh: Floats) -> tuple[Floats, Floats]:
        """Return the range of each option, as far as the battery has the room and the energy for it."""
        storage = self._batteries[index]
        battery, hours = storage.battery, storage.hours[slot]
        filling_kw = np.minimum(levels_kwh - battery.full_kwh, 0) / (battery.charge_efficiency * hours)
        emptying_kw = np.maximum(levels_kwh - battery.min_kwh, 0) * (battery.discharge_efficiency / hours)
        least_kw, most_kw = _clip(self._ranges_kw[index][slot], filling_kw, emptying_kw)
        return least_kw, most_kw


def _range_kw(storage: Storage, orders: Orders) -> Floats:
    """Return the powers between which each order lets a battery follow the home. Positive power is discharge.

    The axes are the slot, the least and the most, the option, and one each for loads and levels.
    """
    modes, set_kw = orders
    least_kw = np.where(modes == NO_CHARGE, 0.0, -storage.battery.charge_kw)
    most_kw = np.where(modes == NO_DISCHARGE, 0.0, storage.battery.discharge_kw)
    # A hybrid inverter passes its PV first, and stores what is too much for it.
    most_kw = np.maximum(np.minimum(most_kw, storage.ac_room_kw[:, np.newaxis]), least_kw)
    ranges_kw = np.stack([least_kw, most_kw])
    ranges_kw[:, modes == CHARGE] = -set_kw[modes == CHARGE]
    ranges_kw[:, modes == DISCHARGE] = np.minimum(set_kw, storage.discharge_kw[:, np.newaxis])[modes == DISCHARGE]
    return ranges_kw.swapaxes(0, 1)[..., np.newaxis, np.newaxis]


def _clip(values: float | Floats, least: Floats, most: Floats) -> Floats:
    """Do as `np.clip`, which takes several times as long on small arrays."""
    clipped: Floats = np.minimum(np.maximum(values, least), most)
    return clipped


def span_kwh(batteries: Sequence[Storage]) -> tuple[Floats, Floats]:
    """Return the lowest and the highest level that each battery can have, by battery and one level."""
    lowest_kwh = [[min(each.battery.min_kwh, each.battery.stored_kwh)] for each in batteries]
    highest_kwh = [[max(each.battery.full_kwh, each.battery.stored_kwh)] for each in batteries]
    return np.array(lowest_kwh), np.array(highest_kwh)
