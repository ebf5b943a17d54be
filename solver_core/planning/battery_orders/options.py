"""The few joint orders that are worth trying in each slot, and what changing between them takes.

Batteries that are told different things feed each other, so they are mostly told the same, as far as each can be.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..problem.draft import Orders, Placement
from ..problem.storage import AUTO, CHARGE, DISCHARGE, NO_CHARGE, NO_DISCHARGE, Storage

NEXT_BEST = {CHARGE: NO_DISCHARGE, DISCHARGE: NO_CHARGE, NO_DISCHARGE: AUTO, NO_CHARGE: AUTO}
"""What a battery is told in place of a mode that it lacks."""


class Wish(NamedTuple):
    """An order for all batteries, before it is fitted to each. Either part may vary by battery and slot."""

    mode: int | Ints
    set_kw: float | Floats = 0.0


UNFORCED = (Wish(AUTO), Wish(NO_DISCHARGE), Wish(NO_CHARGE))


def shared(batteries: Sequence[Storage], mode: int, total_kw: float | Floats) -> Wish:
    """Force all batteries to one power in total, which they share by their ratings."""
    rated_kw = np.array([[each.set_range_kw(mode)[1] if each.has_mode(mode) else 0.0] for each in batteries])
    return Wish(mode, rated_kw * np.clip(total_kw / max(rated_kw.sum(), 1e-9), 0, 1))


def given(batteries: Sequence[Storage], orders: Mapping[str, Orders]) -> Wish:
    """Give each battery its own orders."""
    modes = np.array([orders[each.name].modes for each in batteries])
    return Wish(modes, np.array([orders[each.name].set_kw for each in batteries]))


def present(batteries: Sequence[Storage]) -> Wish:
    """Leave each battery with the order that it has now."""
    return given(batteries, {each.name: each.present for each in batteries})


class OrderOptions:
    """Wishes as each battery can be told them. `orders` is by battery, and its arrays by slot and option."""

    def __init__(self, batteries: Sequence[Storage], wishes: Sequence[Wish], jobs: Mapping[str, Placement]) -> None:
        self.batteries = batteries
        by_battery_and_slot = len(batteries), len(batteries[0].hours)
        modes = np.stack([np.broadcast_to(wish.mode, by_battery_and_slot) for wish in wishes], axis=-1)
        set_kw = np.stack([np.broadcast_to(wish.set_kw, by_battery_and_slot) for wish in wishes], axis=-1)
        fitted = [_fitted(each, Orders(modes[n], set_kw[n]), jobs) for n, each in enumerate(batteries)]
        distinct = _distinct(fitted)
        self.count = len(distinct)
        self.orders = [Orders(each.modes[:, distinct], each.set_kw[:, distinct]) for each in fitted]
        self.changes = [_changes(each, orders) for each, orders in zip(batteries, self.orders, strict=True)]
        """The commands that each battery needs, by slot, the option before, and the option."""

    def nudges(self, scarcity: float, least: float = 0.0) -> Floats:
        """Return what the wish for few changes holds against each option, by slot, the option before, and the option.

        `scarcity` is what a change costs on top while it comes out of a limited budget. No change
        costs less than `least`.
        """
        nudges = np.zeros(self.changes[0].shape)
        for storage, orders, changes, writes in zip(
            self.batteries, self.orders, self.changes, self.writes(), strict=True
        ):
            waiting = storage.reluctance(orders.modes) * storage.hours[:, np.newaxis]
            nudges += max(storage.change_cost, least) * changes + waiting[:, np.newaxis]
            nudges[: storage.budget_slots] += scarcity * writes[: storage.budget_slots]
        return nudges

    def writes(self) -> list[Floats]:
        """Return what comes out of each battery's budget: its changes, and the renewals of an order that lapses."""
        writes = []
        for storage, orders, changes in zip(self.batteries, self.orders, self.changes, strict=True):
            renewals = (orders.modes != AUTO) * storage.battery.changes.per_hour * storage.hours[:, np.newaxis]
            writes.append(changes + renewals[:, np.newaxis])
        return writes

    def chosen(self, options: Sequence[int]) -> dict[str, Orders]:
        """Return each battery's orders, given the option that is taken in each slot."""
        slots = np.arange(len(options))
        return {
            storage.name: Orders(orders.modes[slots, options], orders.set_kw[slots, options])
            for storage, orders in zip(self.batteries, self.orders, strict=True)
        }


def _fitted(storage: Storage, wished: Orders, jobs: Mapping[str, Placement]) -> Orders:
    modes, set_kw = wished.modes.copy(), np.zeros(wished.set_kw.shape)
    for mode, next_best in NEXT_BEST.items():
        if not storage.has_mode(mode):
            modes[modes == mode] = next_best
    for name in storage.battery.spares:
        modes[jobs[name].on[:, np.newaxis] & (modes != CHARGE)] = NO_DISCHARGE
    for mode in (CHARGE, DISCHARGE):
        set_kw[modes == mode] = np.clip(wished.set_kw[modes == mode], *storage.set_range_kw(mode))
    return Orders(modes, set_kw)


def _distinct(fitted: Sequence[Orders]) -> list[int]:
    """Return the first of each set of options that have become the same, for want of modes."""
    first_with: dict[bytes, int] = {}
    for option in range(fitted[0].modes.shape[1]):
        content = b"".join(part[:, option].tobytes() for orders in fitted for part in orders)
        first_with.setdefault(content, option)
    return list(first_with.values())


def _changes(storage: Storage, orders: Orders) -> Floats:
    # Before the first slot, every option is the present order.
    modes_before, set_before_kw = np.roll(orders.modes, 1, axis=0), np.roll(orders.set_kw, 1, axis=0)
    modes_before[0], set_before_kw[0] = storage.present
    before = Orders(modes_before[:, :, np.newaxis], set_before_kw[:, :, np.newaxis])
    return storage.changes(before, Orders(orders.modes[:, np.newaxis], orders.set_kw[:, np.newaxis]))
