"""The thesis's example of competition: three sellers with quadratic costs, one buyer and one hour."""

from typing import Any

from solver_core.market import LimitPrices, Seller, Stance, trade

from .home import FEED_IN

GRID_PRICE = 0.12
DEMAND_KWH = 10
CAPACITIES_KWH = (12, 6)
RIVALS_A = 0.6
FIRST_A = tuple(step / 20 for step in range(2, 41))
"""The a of (5.6), in cents per kWh squared."""


def contest(first_a: float, capacity_kwh: int) -> dict[str, Any]:
    """Run the auction, and say how it ends."""
    limits = LimitPrices.of(GRID_PRICE, FEED_IN)
    sellers = [
        Stance(limits, seller=Seller(grid_price=FEED_IN, extra_wh=1000 * capacity_kwh, curvature=a / 100))
        for a in (first_a, RIVALS_A, RIVALS_A)
    ]
    outcome = trade(dict(enumerate([*sellers, Stance(limits, 1000 * DEMAND_KWH)])))
    return {
        "capacity_kwh": capacity_kwh,
        "a": first_a,
        "price": float(outcome.summary.price or GRID_PRICE),
        "sold_kwh": [outcome.awarded_wh.get(seller, 0) / 1000 for seller in range(len(sellers))],
        "ending": outcome.summary.ending.value,
        "regret": outcome.summary.regret,
    }


def contests() -> list[dict[str, Any]]:
    """Return the points of Figure 5.4."""
    return [contest(a, capacity_kwh) for capacity_kwh in CAPACITIES_KWH for a in FIRST_A]
