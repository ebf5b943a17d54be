"""How a home's batteries answer to their orders in one slot."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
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
        self._batteries, self._options = options.batteries, options.count
        self._ranges_kw = [_range_kw(*pair) for pair in zip(options.batteries, options.orders, strict=True)]

    def run_slots(self, slots: Ints, levels_kwh: Floats, load_kw: Floats) -> Iterator[SlotOutcome]:
        """Try each option in some slots. `levels_kwh` is by slot, battery and level; `load_kw` is by slot and load.

        numpy takes longer over a call than over one slot's few values, so the slots' levels are laid side by side.
        """
        count = levels_kwh.shape[2]
        whole = self.run(slots.repeat(count), np.concatenate(levels_kwh, axis=1), load_kw.T.repeat(count, axis=1))
        for first in range(0, len(slots) * count, count):
            part = np.s_[..., first : first + count]
            powers_kw, after_kwh = [each[part] for each in whole.powers_kw], [each[part] for each in whole.after_kwh]
            yield SlotOutcome(powers_kw, after_kwh, whole.grid_kw[part])

    def run(self, slot: int | Ints, levels_kwh: Floats, load_kw: Floats) -> SlotOutcome:
        """Try each option. `levels_kwh` is by battery and level; `load_kw` is by option, load and level.

        There is one slot for all levels, or one for each.
        """
        ranges_kw = [self._possible_kw(index, slot, levels) for index, levels in enumerate(levels_kwh)]

        # First each battery does the least that its order makes it do.
        forced_kw = [_clip(0.0, least_kw, most_kw) for least_kw, most_kw in ranges_kw]
        grid_kw = load_kw
        for storage, power_kw in zip(self._batteries, forced_kw, strict=True):
            grid_kw = grid_kw - power_kw
            if storage.battery.hybrid:
                grid_kw = grid_kw + np.maximum(storage.excess_pv_kw[slot] + np.minimum(power_kw, 0), 0)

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

    def _possible_kw(self, index: int, slot: int | Ints, levels_kwh: Floats) -> tuple[Floats, Floats]:
        """Return the range of each option, as far as the battery has the room and the energy for it."""
        storage = self._batteries[index]
        battery, hours = storage.battery, storage.hours[slot]
        filling_kw = np.minimum(levels_kwh - battery.full_kwh, 0) / (battery.charge_efficiency * hours)
        emptying_kw = np.maximum(levels_kwh - battery.min_kwh, 0) * (battery.discharge_efficiency / hours)
        allowed_kw = self._ranges_kw[index].take(slot, axis=-1).reshape(2, self._options, 1, -1)
        ranges_kw = _clip(allowed_kw, filling_kw, emptying_kw)
        return ranges_kw[0], ranges_kw[1]


def _range_kw(storage: Storage, orders: Orders) -> Floats:
    """Return the powers between which each order lets a battery follow the home. Positive power is discharge.

    The axes are the least and the most, the option, and the slot.
    """
    modes, set_kw = orders
    least_kw = np.where(modes == NO_CHARGE, 0.0, -storage.battery.charge_kw)
    most_kw = np.where(modes == NO_DISCHARGE, 0.0, storage.battery.discharge_kw)
    # A hybrid inverter passes its PV first, and stores what is too much for it.
    most_kw = np.maximum(np.minimum(most_kw, storage.ac_room_kw[:, np.newaxis]), least_kw)
    ranges_kw = np.stack([least_kw, most_kw])
    ranges_kw[:, modes == CHARGE] = -set_kw[modes == CHARGE]
    ranges_kw[:, modes == DISCHARGE] = np.minimum(set_kw, storage.discharge_kw[:, np.newaxis])[modes == DISCHARGE]
    return ranges_kw.swapaxes(1, 2).copy()


def _clip(values: float | Floats, least: Floats, most: Floats) -> Floats:
    """Do as `np.clip`, which takes several times as long on small arrays."""
    clipped: Floats = np.minimum(np.maximum(values, least), most)
    return clipped


def span_kwh(batteries: Sequence[Storage]) -> tuple[Floats, Floats]:
    """Return the lowest and the highest level that each battery can have, by battery and one level."""
    lowest_kwh = [[min(each.battery.min_kwh, each.battery.stored_kwh)] for each in batteries]
    highest_kwh = [[max(each.battery.full_kwh, each.battery.stored_kwh)] for each in batteries]
    return np.array(lowest_kwh), np.array(highest_kwh)
