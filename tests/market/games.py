"""Small random markets, and the best response found by trying every offer."""

from decimal import Decimal

from hypothesis import strategies as st

from solver_core.market import Depth, Ladder, MarketOrder, Offer, Seller, clear

LADDER = Ladder(Decimal("0.04"), Decimal("0.04"), 6)

amounts = st.sampled_from([0, 0, 0, 1, 2, 3, 5, 8, 13, 30])
depths = st.builds(Depth, st.just(LADDER), st.tuples(*[amounts] * LADDER.rungs), st.tuples(*[amounts] * LADDER.rungs))
sellers = st.builds(
    Seller,
    grid_price=st.sampled_from([0.0, 0.04, 0.05, 0.13]),
    spare_wh=st.integers(0, 12),
    extra_wh=st.integers(0, 20),
    extra_price=st.sampled_from([0, 0.03, 0.11]),
    curvature=st.sampled_from([0, 0.7, 4, 15]),
)


def cleared_profit(seller, others, offer):
    """By the clearing rule itself."""
    offers = {rung: MarketOrder(rung, wh) for rung, wh in enumerate(others.supply_wh)} | {
        "own": MarketOrder(offer.rung, offer.wh)
    }
    cleared = clear(offers, [MarketOrder(rung, wh) for rung, wh in enumerate(others.demand_wh)], 0)
    return seller.profit(float(others.ladder.price(cleared.price)), float(cleared.sold["own"]))


def every_offer(seller, others):
    return [Offer(rung, wh) for rung in range(others.ladder.rungs) for wh in range(1, seller.most_wh + 1)]


def brute_force(seller, others):
    return max([0.0, *(cleared_profit(seller, others, offer) for offer in every_offer(seller, others))])
