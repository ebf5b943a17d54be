from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver_core.market import Auction, Depth, Ending, Ladder, LimitPrices, Offer, Position, Seller, Stance, trade
from solver_core.market.auction import MOST_ROUNDS, SellerMove, negligible
from solver_core.market.bidding import move
from solver_core.market.seller import best_response

from .games import LADDER, brute_force, cleared_profit, sellers

THESIS = LimitPrices.of(0.12, 0.04)


def street(*nets_wh, limits=THESIS):
    return {index: Stance.of_balance(limits, wh) for index, wh in enumerate(nets_wh)}


def test_a_shortage_clears_at_the_buyers_limit_and_is_an_equilibrium():
    outcome = trade(street(-300, -200, 900))
    assert (outcome.summary.price, outcome.summary.ending) == (Decimal("0.12"), Ending.EQUILIBRIUM)
    assert (outcome.awarded_wh, outcome.summary.regret) == ({0: 300, 1: 200}, 0)


def test_sellers_who_could_each_serve_everyone_undercut_to_a_step_or_two_above_the_feed_in():
    assert Decimal("0.04") < trade(street(-2000, -2000, 900)).summary.price <= Decimal("0.044")


@pytest.mark.parametrize("nets_wh", [(500, 900), (-500, -900), (-500,), ()])
def test_nothing_is_traded_without_both_sides(nets_wh):
    assert trade(street(*nets_wh)).summary.price is None


def test_the_thesis_s_sellers_never_settle_when_free_but_do_under_the_rule():
    three = [Seller(grid_price=0.04, extra_wh=6000, curvature=a / 100) for a in (0.3, 0.6, 0.6)]
    ladder, offers, seen = Ladder.between(THESIS.sell, THESIS.buy), [Offer(0, 0)] * 3, []
    while offers not in seen:
        seen.append(list(offers))
        for own, seller in enumerate(three):
            others = offers[:own] + offers[own + 1 :]
            supply = tuple(sum(each.wh for each in others if each.rung == rung) for rung in range(ladder.rungs))
            offers[own] = best_response(seller, Depth(ladder, supply, (0,) * 40 + (10_000,))).offer or Offer(0, 0)
    assert offers != seen[-1], "they go round in a cycle"

    stances = {index: Stance(THESIS, seller=seller) for index, seller in enumerate(three)}
    summary = trade(stances | {"buyer": Stance(THESIS, 10_000)}).summary
    assert (summary.ending, summary.rounds < MOST_ROUNDS, summary.regret > 0) == (Ending.REST, True, True)


@given(st.lists(sellers, max_size=4), st.lists(st.tuples(st.floats(0, 0.3), st.integers(0, 25)), max_size=3))
def test_it_ends_and_tells_truly_what_a_seller_could_still_gain(homes, bids):
    positions = {key: Position(LimitPrices.of(0.2, each.grid_price), sells=True) for key, each in enumerate(homes)}
    positions |= {f"buyer {key}": Position(LimitPrices.of(limit, 0), wh) for key, (limit, wh) in enumerate(bids)}
    auction, offers = Auction(positions, LADDER), dict.fromkeys(range(len(homes)))
    while auction.due:
        book = auction.next_round()
        for key, seller in enumerate(homes):
            auction.take(key, answer := move(seller, book, offers[key]), auction.rounds)
            offers[key] = answer.offer
    outcome, book = auction.outcome(), auction.next_round()

    regrets = [0.0]
    for key, seller in enumerate(homes):
        others = book.without(offers[key])
        profit = cleared_profit(seller, others, offers[key]) if offers[key] else 0
        assert profit >= -1e-12
        regrets.append(brute_force(seller, others) - profit)
    assert outcome.summary.regret == pytest.approx(max(regrets), abs=1e-12)
    assert outcome.summary.ending is (
        Ending.REST if outcome.summary.regret > negligible(LADDER) else Ending.EQUILIBRIUM
    )
    assert all(wh <= outcome.offered_wh[key] for key, wh in outcome.awarded_wh.items())
    assert sum(outcome.awarded_wh.values()) <= outcome.summary.demand_wh


def test_a_seller_that_creeps_is_cut_off():
    auction = Auction({"a": Position(THESIS, sells=True), "b": Position(THESIS, 500)}, LADDER)
    while auction.due:
        auction.next_round()
        auction.take("a", SellerMove(Offer(1, auction.rounds), 0.0), auction.rounds)
    outcome = auction.outcome()
    assert (outcome.summary.ending, outcome.awarded_wh) == (Ending.CUT_OFF, {"a": MOST_ROUNDS})


@pytest.mark.parametrize("offer", [None, Offer(3, 100), Offer(2, 99), Offer(0, 100), Offer(-1, 100)])
def test_an_offer_cannot_be_withdrawn_raised_shrunk_or_put_below_the_limit(offer):
    auction = Auction({"a": Position(LimitPrices.of(0.2, 0.05), sells=True)}, LADDER)
    auction.next_round()
    auction.take("a", SellerMove(Offer(2, 100), 0.0), 1)
    with pytest.raises(ValueError, match="an offer"):
        auction.take("a", SellerMove(offer, 0.0), 1)
    assert auction.next_round().supply_wh == (0, 0, 100, 0, 0, 0)


@given(st.lists(st.floats(0.04, 0.3), min_size=3, max_size=12))
def test_whatever_their_tariffs_no_rung_of_the_book_holds_fewer_than_three_buyers(limits):
    positions = {key: Position(LimitPrices.of(limit, 0), 1) for key, limit in enumerate(limits)}
    demand_wh = Auction(positions, Ladder.between(Decimal("0.04"), Decimal("0.3"))).next_round().demand_wh
    assert (sum(demand_wh), {1, 2} & set(demand_wh)) == (len(limits), set())


def test_no_member_alone_can_stretch_the_ladder():
    assert Ladder.spanning([THESIS, THESIS, LimitPrices.of(9000, -9000)]) == Ladder.spanning([THESIS, THESIS])


@given(*[st.decimals(-100_000, 100_000, places=6)] * 2)
def test_a_ladder_fits_between_any_limits(low, high):
    ladder = Ladder.between(low, high)
    assert (ladder is None) == (high <= low)
    if ladder:
        assert low <= ladder.lowest < low + ladder.step
        assert high - ladder.step < ladder.price(ladder.rungs - 1) <= high
