"""A seller's best response by generalised Benders decomposition, (5.25)-(5.26).

The master chooses whether the seller provides, which rung sets the price, and whether the seller ranks on that rung or
below it. It knows the market, but the seller's cost only from cuts. The subproblem finds the best sale for one choice.
Its multiplier on "what is sold is delivered" is a marginal cost m, and for every choice

    profit <= max over sales s of (price - m) s  +  max over deliveries x of (m x - cost(x)).

The second term is one number, so this cut is linear in the master's binaries.

The thesis's formulation does not work as printed:

- Its master is F(I, C*) with the last offer C* held fixed. That uses no multipliers and is no bound, and (5.25c-e)
  admit no rank above the present one, so it can stop short of the optimum.
- Where the seller sets the price, (5.26) holds price times quantity, which is not convex, and undercutting a rival
  by ever less has no optimum. Here the price is a rung, and belongs to the master.
- K1 and K2 in (5.23) are to enforce the clearing rule, but they also pay the seller for a price above its rivals'.
  Here the rule is the range of offers that each choice allows.
- (5.23) pays for all that is offered. With rationing, profit is concave in what is sold but not in what is offered,
  so the subproblem works in the former.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor, inf

from .ladder import Depth, Offer
from .seller import Response, Seller, least_offer_wh, profit_of

TOLERANCE = 1e-13
"""The thesis's epsilon, in money. It only allows for rounding."""


@dataclass(frozen=True)
class MasterChoice:
    """A value of the complicating variables I at which the seller provides, and the offers that bring it about."""

    rung: int
    """The seller's own. All ranks below the rung that sets the price earn the same, so the highest stands for them."""
    price: float
    least_wh: int
    most_wh: int
    room_wh: int
    rivals_wh: int = 0
    """What the seller shares the room with, if it is on the rung that sets the price."""

    def sold_wh(self, offered_wh: float) -> float:
        """Return what is left of an offer after rationing."""
        return offered_wh * min(self.room_wh / (offered_wh + self.rivals_wh), 1.0)


@dataclass(frozen=True)
class Cut:
    """An optimality cut: a marginal cost, and the most that the seller could gain if it were paid that."""

    marginal_cost: float
    surplus: float

    @classmethod
    def at(cls, seller: Seller, sold_wh: float, price: float) -> "Cut":
        """Return a subproblem's cut. At the cost's kink, it takes the multiplier nearest the price."""
        extra_kwh = (sold_wh - seller.spare_wh) / 1000
        dearer = seller.grid_price + seller.extra_price + 2 * seller.curvature * extra_kwh
        slope_before = dearer if extra_kwh > 0 else seller.grid_price
        slope_after = dearer if extra_kwh >= 0 else seller.grid_price
        marginal_cost = max(slope_before, min(price, slope_after))
        return cls(marginal_cost, seller.profit(marginal_cost, sold_wh))

    def bound(self, choice: MasterChoice) -> float:
        """Return a profit that no offer of a choice exceeds."""
        margin = choice.price - self.marginal_cost
        best_offer_wh = choice.most_wh if margin > 0 else choice.least_wh
        return self.surplus + margin * choice.sold_wh(best_offer_wh) / 1000


@dataclass(frozen=True)
class BendersBounds:
    """What is known after a subproblem: the best offer so far, the thesis's BFS, and a profit that none exceeds."""

    best: Response
    upper: float


def benders_response(seller: Seller, others: Depth) -> Response:
    """Return the best of all offers on the ladder, in whole Wh."""
    *_, last = iterations(seller, others)
    return last.best


def iterations(seller: Seller, others: Depth) -> Iterator[BendersBounds]:
    """Alternate subproblem and master until the bounds meet. The first subproblem is that of not providing."""
    best, cut = Response(None, 0.0), Cut.at(seller, 0, inf)
    bounds = dict.fromkeys(choices(seller.most_wh, others), inf)
    while True:
        # The master picks one choice, so its optimum is the highest of the choices' lowest cuts.
        bounds = {each: bound for each, was in bounds.items() if (bound := min(was, cut.bound(each))) > best.profit}
        upper = max(bounds.values(), default=best.profit)
        yield BendersBounds(best, upper)
        if upper <= best.profit + TOLERANCE:
            return
        choice = max(bounds, key=bounds.__getitem__)
        response, cut = _subproblem(seller, others, choice)
        if response.profit > best.profit:
            best = response
        # The multiplier's cut cannot see what whole Wh lose. This integer cut closes that gap.
        bounds[choice] = response.profit


def choices(most_wh: int, others: Depth) -> Iterator[MasterChoice]:
    """Return the choices whose subproblem is feasible, by the clearing rule: (5.20), (5.21) and (5.22d-f)."""
    room = others.room_wh
    for rung in range(others.ladder.rungs):
        if room[rung] <= 0 or (least_wh := max(room[rung + 1], 1)) > most_wh:
            continue
        price = float(others.ladder.price(rung))
        yield MasterChoice(rung, price, least_wh, most_wh, room[rung], others.supply_wh[rung])
        if rung and least_wh < room[rung]:
            yield MasterChoice(rung - 1, price, least_wh, min(most_wh, room[rung] - 1), room[rung])


def _subproblem(seller: Seller, others: Depth, choice: MasterChoice) -> tuple[Response, Cut]:
    """Solve (5.26), a concave profit over an interval. The best whole offer is on one side of its peak or the other."""
    sold_wh = max(choice.sold_wh(choice.least_wh), min(seller.best_wh(choice.price), choice.sold_wh(choice.most_wh)))
    offered_wh = max(choice.least_wh, min(least_offer_wh(sold_wh, choice.room_wh, choice.rivals_wh), choice.most_wh))
    offers = (Offer(choice.rung, whole(offered_wh)) for whole in (ceil, floor))
    best = max((Response(each, profit_of(seller, others, each)) for each in offers), key=lambda each: each.profit)
    return best, Cut.at(seller, sold_wh, choice.price)
