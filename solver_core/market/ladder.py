"""The prices that an auction moves on, and what is offered and wanted at each."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import count
from math import ceil, floor

from .amounts import FINEST_PRICE, LimitPrices, check_price

MOST_STEPS = 40


@dataclass(frozen=True)
class Ladder:
    """Evenly spaced prices per kWh. Rung 0 is the lowest."""

    lowest: Decimal
    step: Decimal
    rungs: int

    def __post_init__(self) -> None:
        if self.step <= 0 or not 1 <= self.rungs <= MOST_STEPS + 1:
            raise ValueError(f"a ladder has a positive step and 1 to {MOST_STEPS + 1} rungs")
        for price in (self.lowest, self.price(self.rungs - 1)):
            check_price(price)

    @classmethod
    def between(cls, low: Decimal, high: Decimal) -> "Ladder | None":
        """Return the finest ladder with a round step that fits, in any currency; None if there is no room."""
        if high <= low:
            return None
        steps = (FINEST_PRICE * digit * 10**power for power in count() for digit in (1, 2, 5))
        step = next(step for step in steps if high - low <= MOST_STEPS * step)
        first, last = ceil(low / step), floor(high / step)
        return cls(first * step, step, last - first + 1)

    @classmethod
    def spanning(cls, limits: Collection[LimitPrices]) -> "Ladder | None":
        """Return the ladder between members' limits. Among three or more, no member alone decides either end."""
        if len(limits) < 2:
            return None
        outliers = 1 if len(limits) > 2 else 0
        sell, buy = sorted(each.sell for each in limits), sorted((each.buy for each in limits), reverse=True)
        return cls.between(sell[outliers], buy[outliers])

    def price(self, rung: int) -> Decimal:
        """Return a rung's price."""
        return self.lowest + rung * self.step

    def rung_within(self, limit: Decimal) -> int:
        """Return the highest rung that costs no more than a limit. It is negative if there is none."""
        return min(floor((limit - self.lowest) / self.step), self.rungs - 1)


@dataclass(frozen=True)
class Offer:
    """A seller's price and quantity, (pi, g)."""

    rung: int
    wh: int


@dataclass(frozen=True)
class Depth:
    """An auction's book with no names in it. Its size does not grow with the number of members."""

    ladder: Ladder
    supply_wh: tuple[int, ...]
    """What is offered at each rung."""
    demand_wh: tuple[int, ...]
    """What is wanted by those whose highest rung it is."""

    def __post_init__(self) -> None:
        if not len(self.supply_wh) == len(self.demand_wh) == self.ladder.rungs:
            raise ValueError("supply and demand need one value for each rung")

    def without(self, offer: Offer | None) -> "Depth":
        """Take a seller's own offer out, which leaves O^-u."""
        if offer is None:
            return self
        supply_wh = list(self.supply_wh)
        supply_wh[offer.rung] = max(supply_wh[offer.rung] - offer.wh, 0)
        return replace(self, supply_wh=tuple(supply_wh))

    @cached_property
    def room_wh(self) -> tuple[int, ...]:
        """What is wanted at each rung and not covered more cheaply, and one value more for beyond the top. It falls."""
        room = [sum(self.demand_wh)]
        for supply, demand in zip(self.supply_wh, self.demand_wh, strict=True):
            room.append(room[-1] - supply - demand)
        return tuple(room)
