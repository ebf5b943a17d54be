"""The market clearing game (5.3.3), under a rule that ends it.

Left free, sellers undercut each other and jump back for ever. Here an offer's price may only fall and its quantity
only grow, and the rounds are counted.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from itertools import groupby
from operator import itemgetter
from statistics import median_low
from typing import Generic

from .amounts import K, LimitPrices, apportion
from .clearing import MarketOrder, clear
from .ladder import Depth, Ladder, Offer

MOST_ROUNDS = 100
SMALLEST_POOL = 3


class Ending(StrEnum):
    """Why an auction stopped."""

    EQUILIBRIUM = "equilibrium"
    """No seller would gain by any other offer."""
    REST = "rest"
    """Nobody moves, but some seller would gain by an offer that the rule forbids, or that risks a loss."""
    CUT_OFF = "cut_off"
    """Some seller had not answered the last book when the rounds or the time ran out."""


@dataclass(frozen=True)
class Position:
    """What a member expects of an interval: to draw so much, or to have something to sell, or neither."""

    limits: LimitPrices
    demand_wh: int = 0
    sells: bool = False

    def __post_init__(self) -> None:
        if self.sells and self.demand_wh:
            raise ValueError("a member either buys or sells in one interval")


@dataclass(frozen=True)
class SellerMove:
    """A seller's answer to the book."""

    offer: Offer | None
    regret: float
    """What it would gain by the best of all offers, against the one that it had."""


@dataclass(frozen=True, kw_only=True)
class AuctionSummary:
    """What every member may know of an auction."""

    price: Decimal | None = None
    """None if nothing was traded."""
    supply_wh: int = 0
    demand_wh: int = 0
    """What was offered and wanted by those whose limit the price keeps."""
    best_bid: Decimal | None = None
    """If nothing was traded: the price at which `demand_wh` went wanting."""
    homes: int = 0
    buyers: int = 0
    ending: Ending = Ending.EQUILIBRIUM
    regret: float = 0.0
    """The most that any seller could still gain."""
    rounds: int = 0


@dataclass(frozen=True)
class AuctionOutcome(Generic[K]):
    """An auction's end."""

    summary: AuctionSummary
    offered_wh: Mapping[K, int] = field(default_factory=dict)
    awarded_wh: Mapping[K, int] = field(default_factory=dict)


def negligible(ladder: Ladder) -> float:
    """Return the gain that is not worth a move: one step on one Wh."""
    return float(ladder.step) / 1000


def _pooled(positions: Iterable[Position], ladder: Ladder) -> list[int]:
    """Return the demand by rung. Buyers with close limits bid together at their median, so that no rung is one home."""
    bids = sorted(((ladder.rung_within(each.limits.buy), each.demand_wh) for each in positions), reverse=True)
    pools: list[list[tuple[int, int]]] = []
    for _, alike in groupby((bid for bid in bids if bid[0] >= 0 and bid[1]), key=itemgetter(0)):
        if not pools or len(pools[-1]) >= SMALLEST_POOL:
            pools.append([])
        pools[-1] += alike
    if len(pools) > 1 and len(pools[-1]) < SMALLEST_POOL:
        pools[-2:] = [pools[-2] + pools[-1]]
    demand_wh = [0] * ladder.rungs
    for pool in pools:
        demand_wh[median_low(rung for rung, _ in pool)] += sum(wh for _, wh in pool)
    return demand_wh


class Auction(Generic[K]):
    """Keeps the offers and the rule. Whoever runs it shows sellers the book of each round, and brings their moves."""

    def __init__(self, positions: Mapping[K, Position], ladder: Ladder) -> None:
        self._positions, self._ladder = positions, ladder
        self._sellers = [key for key, position in positions.items() if position.sells]
        self.rounds = 0
        self._version = 0
        """Counts the changes to the book."""
        self._offers: dict[K, Offer] = {}
        self._shown: dict[int, int] = {}
        self._seen: dict[K, int] = {}
        self._regrets: dict[K, float] = {}
        self._supply_wh, self._demand_wh = [0] * ladder.rungs, _pooled(positions.values(), ladder)

    @property
    def due(self) -> list[K]:
        """The sellers that have not answered the book as it stands. There are none after the last round."""
        return self._behind() if self.rounds < MOST_ROUNDS else []

    def _behind(self) -> list[K]:
        return [key for key in self._sellers if self._seen.get(key) != self._version]

    def next_round(self) -> Depth:
        """Begin a round, and return its book."""
        self.rounds += 1
        self._shown[self.rounds] = self._version
        return Depth(self._ladder, tuple(self._supply_wh), tuple(self._demand_wh))

    def take(self, key: K, move: SellerMove, round_seen: int) -> None:
        """Take a seller's answer to a round, which may be an earlier one. Raise ValueError if it breaks the rule."""
        before, offer = self._offers.get(key), move.offer
        if offer != before:
            self._check(key, before, offer)
        self._seen[key], self._regrets[key] = self._shown[round_seen], move.regret
        if offer is None or offer == before:
            return
        if before:
            self._supply_wh[before.rung] -= before.wh
        self._supply_wh[offer.rung] += offer.wh
        self._offers[key], self._version = offer, self._version + 1

    def _check(self, key: K, before: Offer | None, offer: Offer | None) -> None:
        if offer is None or (before and (offer.rung > before.rung or offer.wh < before.wh)):
            raise ValueError("an offer's price may only fall, and its quantity only grow")
        if not 0 <= offer.rung < self._ladder.rungs or offer.wh <= 0:
            raise ValueError("an offer needs a rung of the ladder, and some energy")
        if self._ladder.price(offer.rung) < self._positions[key].limits.sell:
            raise ValueError("an offer may not be below the seller's own limit")

    def outcome(self) -> AuctionOutcome[K]:
        """Clear the offers as they stand."""
        offers = {key: self._offers[key] for key in self._sellers if key in self._offers}
        orders = {key: MarketOrder(offer.rung, offer.wh) for key, offer in offers.items()}
        cleared = clear(orders, map(MarketOrder, range(self._ladder.rungs), self._demand_wh), 0)
        rung = int(cleared.price)
        price, traded_wh = self._ladder.price(rung), int(sum(cleared.sold.values()))
        cheaper = {key: offer.wh for key, offer in offers.items() if offer.rung < rung}
        rationed = {key: offer.wh for key, offer in offers.items() if offer.rung == rung}
        summary = AuctionSummary(
            price=price if traded_wh else None,
            supply_wh=sum(offer.wh for key, offer in offers.items() if self._positions[key].limits.sell <= price),
            demand_wh=sum(self._demand_wh[rung:]),
            best_bid=price if any(self._demand_wh) and not traded_wh else None,
            homes=len(self._positions),
            buyers=sum(position.demand_wh > 0 for position in self._positions.values()),
            ending=self._ending(),
            regret=max(self._regrets.values(), default=0.0),
            rounds=self.rounds,
        )
        awarded_wh = cheaper | apportion(traded_wh - sum(cheaper.values()), rationed)
        return AuctionOutcome(summary, {key: offer.wh for key, offer in offers.items()}, awarded_wh)

    def _ending(self) -> Ending:
        if self._behind():
            return Ending.CUT_OFF
        is_content = all(regret <= negligible(self._ladder) for regret in self._regrets.values())
        return Ending.EQUILIBRIUM if is_content else Ending.REST
