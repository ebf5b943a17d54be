from decimal import Decimal
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from solver_core.market import Depth, Ladder, Offer, Seller, best_response
from solver_core.market.benders import Cut, benders_response, choices, iterations
from solver_core.market.seller import Response, profit_of

from .games import LADDER, brute_force, cleared_profit, depths, sellers

LONG_LADDER = Ladder(Decimal("0.04"), Decimal("0.005"), 41)


def long_game(seed):
    """Rivals and buyers on most rungs, and a seller who could clear the market at any of them."""
    random = Random(seed)
    supply_wh, demand_wh = (tuple(random.randrange(most) for _ in range(41)) for most in (200, 400))
    seller = Seller(
        grid_price=0.04,
        spare_wh=random.choice([0, 500, 3000]),
        extra_wh=12_000,
        extra_price=random.uniform(0, 0.05),
        curvature=random.uniform(0.001, 0.05),
    )
    return seller, Depth(LONG_LADDER, supply_wh, demand_wh)


@settings(max_examples=200)
@given(sellers, depths)
def test_its_bounds_close_in_on_brute_force_from_both_sides(seller, others):
    steps, optimum = list(iterations(seller, others)), brute_force(seller, others)
    lower, upper = [each.best.profit for each in steps], [each.upper for each in steps]
    assert [*lower, *upper] == approx([*sorted(lower), *sorted(upper, reverse=True)], abs=1e-12)
    assert (lower[-1], upper[-1]) == approx((optimum, optimum), abs=1e-12)
    best = benders_response(seller, others)
    assert (cleared_profit(seller, others, best.offer) if best.offer else 0) == approx(optimum, abs=1e-12)
    assert best == steps[-1].best


@settings(max_examples=100)
@given(sellers, depths, st.integers(0, 64), st.sampled_from([0.0, 0.06, 0.3]))
def test_any_cut_holds_for_every_offer_of_every_choice(seller, others, half_wh, price):
    cut = Cut.at(seller, half_wh / 2, price)
    for choice in choices(seller.most_wh, others):
        for wh in range(choice.least_wh, choice.most_wh + 1):
            assert profit_of(seller, others, Offer(choice.rung, wh)) <= cut.bound(choice) + 1e-12


def test_on_a_long_ladder_the_cuts_rule_out_most_choices_unsolved():
    counts = []
    for seller, others in map(long_game, range(100)):
        steps = list(iterations(seller, others))
        assert steps[-1].best.profit == approx(best_response(seller, others).profit, abs=1e-12)
        assert len(steps) < len(list(choices(seller.most_wh, others))) / 4
        counts.append(len(steps))
    assert max(counts) > 3, "these games are too easy to need the master twice"


def test_without_demand_or_without_energy_there_is_no_offer():
    nothing, some = (0,) * LADDER.rungs, (5,) * LADDER.rungs
    assert benders_response(Seller(grid_price=0.04, spare_wh=9), Depth(LADDER, some, nothing)) == Response(None, 0)
    assert benders_response(Seller(grid_price=0.04), Depth(LADDER, nothing, some)) == Response(None, 0)
