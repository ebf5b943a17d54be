from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from solver_core.market import Offer, best_response
from solver_core.market.seller import next_move

from .games import LADDER, brute_force, cleared_profit, depths, every_offer, sellers


@settings(max_examples=250)
@given(sellers, depths)
def test_it_matches_brute_force(seller, others):
    best = best_response(seller, others)
    assert best.profit == approx(brute_force(seller, others), abs=1e-12)
    assert best.profit == approx(cleared_profit(seller, others, best.offer) if best.offer else 0, abs=1e-12)


@settings(max_examples=250)
@given(sellers, depths, st.builds(Offer, st.integers(0, LADDER.rungs - 1), st.integers(1, 10)))
def test_within_an_auction_it_is_the_best_offer_that_is_no_dearer_no_smaller_and_risks_no_loss(seller, others, had):
    def margin(offer):
        return seller.profit(float(LADDER.price(offer.rung)), offer.wh)

    allowed = [each for each in every_offer(seller, others) if each.rung <= had.rung and each.wh >= had.wh]
    allowed = [each for each in allowed if each.wh < max(seller.best_wh(float(LADDER.price(each.rung))), had.wh) + 1]
    surely, maybe = ([had, *(each for each in allowed if margin(each) >= least)] for least in (1e-12, -1e-12))
    best = next_move(seller, others, had)
    assert best.offer in maybe
    assert best.profit >= max(cleared_profit(seller, others, each) for each in surely) - 1e-12
    assert best.profit == approx(cleared_profit(seller, others, best.offer), abs=1e-12)
