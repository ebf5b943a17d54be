"""The household simulator, Algorithm 4.2, for many homes and tariffs at once.

In each slot a home plans the requests that it has, so that this slot's cost and the later slots' costs, weighted by θ,
are least: (4.21) and (4.22). It carries out the first slot. The plan is made as the `fast` method makes it, by placing
one request after another against the marginal cost of the rest, beside the load expected from sleeping appliances.

Requests may run on past the end of the day. Then each home lives its day twice, without knowing that it will, so that
the day begins with as much left over from yesterday as it leaves to tomorrow.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints, Mask
from .population import Population, Requests
from .rates import BLOCK_PRICE, PRICE, THRESHOLD

SWEEPS = 2
SOONER_IS_BETTER = 2e-6
"""The cost of waiting for a slot, as a share of the highest price, so that a tie goes to the earlier slot."""
BARRED = 1e4

Singles = NDArray[np.float32]
Watch = Callable[[int, Floats, Floats], None]
"""Is shown a slot, the load that each home has planned from then on, and the load that it expects besides."""


@dataclass(frozen=True)
class Lived:
    """What some homes did under some tariffs."""

    population: Population
    requests: Requests
    history: Mask
    """What was on, by slot of all the days lived, turn, tariff and home."""

    @property
    def on(self) -> Mask:
        """The same for one day, in which each request runs once. What runs on into tomorrow shows in its morning."""
        slots = self.population.slots
        if len(self.history) == slots:
            return self.history
        has_arrived = np.arange(slots)[:, None, None] >= self.requests.arrival
        began_on_first_day = has_arrived & (self.requests.deadline > slots)
        return np.where(began_on_first_day[:, :, None], self.history[:slots], self.history[slots:])

    @property
    def load_kw(self) -> Floats:
        """The load by tariff, home and slot."""
        on = self.on
        load_kw = np.zeros((len(on), *on.shape[2:]))
        for turn, power_kw in enumerate(self.population.power_kw):
            load_kw += on[:, turn] * power_kw
        return np.moveaxis(load_kw, 0, -1) + np.outer(self.requests.base_share, self.population.base_load_kw)


def uncontrolled(population: Population, requests: Requests) -> Lived:
    """Start each request when it arrives, as a home without a scheduler does under any tariff."""
    since_arrival = (np.arange(population.slots)[:, None, None] - requests.arrival) % population.slots
    return Lived(population, requests, (since_arrival < requests.length)[:, :, None])


def simulate(
    population: Population, requests: Requests, rates: Floats, weights: Floats, watch: Watch | None = None
) -> Lived:
    """Let the same homes live their day under each of several tariffs. `weights` is θ, with one value a slot."""
    homes = _Homes(population, requests, rates, weights)
    history = np.array([homes.live(now, watch) for now in range(homes.end)])
    return Lived(population, requests, history.reshape(homes.end, -1, len(rates), requests.arrival.shape[1]))


@dataclass(frozen=True)
class _Placement:
    """The homes in which one turn is awake and has slack, with what they need to place it."""

    turn: int
    homes: Ints
    left: Ints
    price: Singles
    """Barred from the deadline on."""
    surcharge: Singles
    """For each kW of the request that is above the threshold, as a share of its power."""


class _Homes:
    """The state of every home under every tariff, S in (4.15). Its arrays have a column for each such pair."""

    def __init__(self, population: Population, requests: Requests, rates: Floats, weights: Floats) -> None:
        self._population, self._requests, self._weights = population, requests, weights
        self.end = population.slots * (2 if population.crosses_days else 1)
        self._tariff = np.repeat(np.arange(len(rates)), requests.arrival.shape[1])
        self._rates = rates.copy()
        self._rates[:, :THRESHOLD] /= np.abs(rates[:, :THRESHOLD]).max(axis=(1, 2), keepdims=True) + 1e-30
        self._arrival, self._length, self._deadline = (
            np.tile(each.astype(np.int16), len(rates))
            for each in (requests.arrival, requests.length, requests.deadline)
        )
        self._left, self._window = np.zeros_like(self._length), np.zeros_like(self._length)
        self._is_settled = np.zeros(self._length.shape, dtype=bool)
        """Whether a request runs from now to its end, having no slack or having begun a run that cannot pause."""
        self._settled_kw = np.zeros((len(self._tariff), self.end + population.slots), dtype=np.float32)
        self._first = np.tri(population.slots + 1, population.slots, -1, dtype=np.float32)
        """Row n has ones in its first n places."""

    def live(self, now: int, watch: Watch | None) -> Mask:
        """Admit the slot's requests, decide, and return what is on."""
        slot = now % self._population.slots
        wakes = self._arrival == slot
        np.copyto(self._left, self._length, where=wakes)
        np.copyto(self._window, self._deadline - slot, where=wakes)
        self._settle((self._left > 0) & (self._left == self._window) & ~self._is_settled, now)

        chosen = self._decide(now, watch)
        on: Mask = self._is_settled | chosen
        self._settle(chosen & ~self._population.may_pause[:, None], now)
        self._left -= on  # (4.5)
        self._window -= 1
        self._is_settled &= self._left > 0
        return on

    def _settle(self, which: Mask, now: int) -> None:
        self._is_settled |= which
        for turn in np.flatnonzero(which.any(axis=1)):
            homes = np.flatnonzero(which[turn])
            left = self._left[turn, homes]
            longest = int(left.max())
            run_kw = self._first[:, :longest] * np.float32(self._population.power_kw[turn])
            self._settled_kw[homes, now : now + longest] += run_kw.take(left, axis=0)

    def _decide(self, now: int, watch: Watch | None) -> Mask:
        """Solve (4.21) for the requests that have a choice."""
        population, slot = self._population, now % self._population.slots
        is_open = (self._left > 0) & ~self._is_settled
        ahead = population.slots if population.crosses_days else population.slots - now
        if watch is None:
            ahead = int(self._window[is_open].max(initial=1))
        coming = (slot + np.arange(ahead)) % population.slots
        rates = self._rates[:, :, coming]
        expected_kw = population.expected_kw(self._requests, slot)[:, :ahead]
        free_kw = (rates[:, THRESHOLD, None] - expected_kw).astype(np.float32).reshape(-1, ahead)
        room_kw = free_kw - self._settled_kw[:, now : now + ahead]

        weights = np.append(1.0, self._weights[coming[1:]])
        price = (rates[:, PRICE] * weights + SOONER_IS_BETTER * np.arange(ahead)).astype(np.float32)
        surcharge = ((rates[:, BLOCK_PRICE] - rates[:, PRICE]) * weights).astype(np.float32)
        barred = BARRED * (1 - self._first[:, :ahead])
        choices = []
        for turn in np.flatnonzero(is_open.any(axis=1)).tolist():
            homes = np.flatnonzero(is_open[turn])
            tariffs, window, left = self._tariff[homes], self._window[turn, homes], self._left[turn, homes]
            prices = price.take(tariffs, axis=0) + barred.take(window, axis=0)
            surcharges = (surcharge / np.float32(population.power_kw[turn])).take(tariffs, axis=0)
            choices.append(_Placement(turn, homes, left.astype(np.intp), prices, surcharges))

        plans_kw: dict[int, Singles] = {}
        for choice in choices * SWEEPS:
            plans_kw[choice.turn] = self._place(choice, room_kw, plans_kw.get(choice.turn))
        if watch is not None:
            watch(now, (free_kw - room_kw).astype(float), expected_kw)
        chosen = np.zeros(is_open.shape, dtype=bool)
        for choice in choices:
            chosen[choice.turn, choice.homes] = plans_kw[choice.turn][:, 0] > 0
        return chosen

    def _place(self, choice: _Placement, room_kw: Singles, last_plan_kw: Singles | None) -> Singles:
        """Return a request's cheapest plan beside all others, and take it from the room under the threshold."""
        power_kw = np.float32(self._population.power_kw[choice.turn])
        own_room_kw = room_kw.take(choice.homes, axis=0)
        if last_plan_kw is not None:
            own_room_kw += last_plan_kw
        cost = (power_kw - own_room_kw).clip(0, power_kw)
        cost *= choice.surcharge
        cost += choice.price
        if self._population.may_pause[choice.turn]:
            plan_kw = _cheapest_slots(cost, choice.left) * power_kw
        else:
            start, first = _cheapest_start(cost, choice.left), self._first[:, : cost.shape[1]] * power_kw
            plan_kw = first.take(start + choice.left, axis=0) - first.take(start, axis=0)
        room_kw[choice.homes] = own_room_kw - plan_kw
        return plan_kw


def _cheapest_slots(cost: Singles, count: Ints) -> Mask:
    dearest_taken = np.sort(cost, axis=1)[np.arange(len(cost)), count - 1]
    return np.asarray(cost <= dearest_taken[:, None])


def _cheapest_start(cost: Singles, length: Ints) -> Ints:
    so_far = np.zeros((len(cost), cost.shape[1] + 1))
    np.cumsum(cost, axis=1, dtype=float, out=so_far[:, 1:])
    start = np.zeros(len(cost), dtype=np.intp)
    for each in range(length.min(), length.max() + 1):
        start = np.where(length == each, (so_far[:, each:] - so_far[:, :-each]).argmin(axis=1), start)
    return start
