"""The cheapest powers for a modulating job that may start and stop in any slot."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Ints
from ..problem.draft import Placement
from ..problem.modulating_task import ModulatingTask
from .residual_load import ResidualLoad

NOTHING_KWH = 1e-9


def filled(task: ModulatingTask, window: range, residual: ResidualLoad) -> Iterator[Placement]:
    """Offer the job in the slots that are cheapest on average, with and without the last that it would open."""
    offers = _Offers(task, window, residual)
    cheapest = offers.cheapest_slots()
    found = [*offers.placed(cheapest), *offers.placed(cheapest[:-1])]
    if all(task.unmet_kwh(each) > NOTHING_KWH for each in found):
        # Its least power may be too much for the last of many slots, but not for fewer, or for one that has begun.
        roomiest = offers.roomiest_slots()
        begun = [0] if task.first_whole_slot and window.start == 0 else []
        for slots in (roomiest, roomiest[:-1], np.append(roomiest[:-1], begun), np.append(cheapest[:-1], begun)):
            found += offers.placed(slots.astype(np.intp))
    return iter(found)


class _Offers:
    """A slot's cost is linear between the site's corners, so it offers its energy in a few portions, each at one price.

    The first portion is the job's least power. Slots are counted from the window's start.
    """

    def __init__(self, task: ModulatingTask, window: range, residual: ResidualLoad) -> None:
        self._task, self._window, self._dearest = task, window, residual.unmet_price(task)
        least_kw, most_kw = (np.full(task.slots, kw) for kw in task.range_kw)
        levels_kw = np.sort([least_kw, *np.clip(residual.corners_kw(), least_kw, most_kw), most_kw], axis=0)
        cost = (residual.added(levels_kw) + levels_kw * task.hours * task.reluctance).T[window]
        kwh = (levels_kw * task.hours).T[window]
        self._portions_kwh: Floats = np.diff(kwh, prepend=0.0)
        self._prices = _per_kwh(np.diff(cost, prepend=0.0), self._portions_kwh, -np.inf)
        # A portion cannot be had before those below it.
        self._prices[:, 1:] = np.maximum.accumulate(self._prices[:, 1:], axis=1)
        # To a slot that is still off, the portions up to its lowest mean price all come at that price.
        means = _per_kwh(cost, kwh, np.inf)
        self._opening = means.min(axis=1, keepdims=True)
        is_later = np.arange(kwh.shape[1]) > means.argmin(axis=1, keepdims=True)
        self._prices_while_off = np.where(is_later, np.maximum(self._prices, self._opening), self._opening)

    def cheapest_slots(self) -> Ints:
        """Return the slots that the cheapest energy is in, the cheapest to open first."""
        taken_kwh = self._taken(self._portions_kwh, self._prices_while_off, self._task.wanted_kwh).sum(axis=1)
        slots = np.flatnonzero(taken_kwh > NOTHING_KWH)
        return slots[np.argsort(self._opening[slots, 0], kind="stable")]

    def roomiest_slots(self) -> Ints:
        """Return the fewest slots that hold the energy, the roomiest first."""
        room_kwh = np.where(self._prices_while_off < self._dearest, self._portions_kwh, 0.0).sum(axis=1)
        slots: Ints = np.lexsort((self._opening[:, 0], -room_kwh.round(6)))[: np.count_nonzero(room_kwh)]
        return slots[: int(np.searchsorted(room_kwh[slots].cumsum(), self._task.wanted_kwh - NOTHING_KWH)) + 1]

    def placed(self, chosen: Ints) -> Iterator[Placement]:
        """Offer the least power in some slots, and the rest where it is cheapest; nothing if the least is too much."""
        task, chosen = self._task, np.unique(chosen)
        if (left_kwh := task.wanted_kwh - self._portions_kwh[chosen, 0].sum()) > -NOTHING_KWH:
            more_kwh = self._taken(self._portions_kwh[chosen, 1:], self._prices[chosen, 1:], left_kwh).sum(axis=1)
            slots = self._window.start + chosen
            power_kw = Placement.of(task.slots, slots, task.range_kw[0] + more_kwh / task.hours[slots]).power_kw
            yield Placement(power_kw > NOTHING_KWH, power_kw)

    def _taken(self, portions_kwh: Floats, prices: Floats, wanted_kwh: float) -> Floats:
        """Return how much of each portion is among the cheapest."""
        order = np.argsort(prices, axis=None, kind="stable")
        offered_kwh = np.where(prices < self._dearest, portions_kwh, 0.0).ravel()[order]
        taken_kwh = np.empty(len(order))
        taken_kwh[order] = np.clip(wanted_kwh - (np.cumsum(offered_kwh) - offered_kwh), 0, offered_kwh)
        return taken_kwh.reshape(prices.shape)


def _per_kwh(cost: Floats, kwh: Floats, for_nothing: float) -> Floats:
    return np.where(kwh > NOTHING_KWH, cost / np.maximum(kwh, NOTHING_KWH), for_nothing)
