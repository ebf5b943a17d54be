"""Auctions over real connections, with members that behave and members that do not."""

import asyncio
import json
from dataclasses import replace
from decimal import Decimal

import pytest

from peakless.hub import auctioneer, exchange, ledger
from solver_core.market import Ending, LimitPrices, Offer, Position, Stance, trade
from solver_core.market.auction import SellerMove
from solver_core.market.messages import Answer, Call, Declaration, Problem, Result, Round
from solver_core.model import MINUTE
from solver_core.model.clock import SLOT

from .rig import LIMITS, NOON, Rig, until

NETS_KW = {"Anna": -4, "Ben": -3, "Cleo": 1.2, "Dirk": 0.8}
FAIR = trade({name: Stance.of_balance(LIMITS, round(250 * kw)) for name, kw in NETS_KW.items()})
SELLING = Declaration(NOON, Position(LIMITS, sells=True))
UNDERCUT = Decimal("0.06")
"""The price gets below this only after 30 rounds."""
LONG = 30_000
"""Seconds, of which no share runs out in a test."""


@pytest.fixture
async def homes(rig):
    return {name: await rig.home(name, kw) for name, kw in NETS_KW.items()}


async def test_it_comes_out_as_in_one_process_and_each_home_learns_only_its_own_award(rig, homes):
    assert (await rig.exchange.hold_auction(NOON, LONG)).summary == FAIR.summary
    await until(lambda: all(home.trader.state.expectation.results for home in homes.values()))
    for name, home in homes.items():
        own = Result(NOON, FAIR.summary, max(round(250 * NETS_KW[name]), 0), FAIR.awarded_wh.get(name, 0))
        assert home.trader.state.expectation.results == (own,)
    assert Decimal("0.05") < FAIR.summary.price < UNDERCUT


async def test_a_book_has_no_names_and_a_latecomer_is_told_the_result(rig, homes):
    spy = await rig.member("Eve")
    auction = asyncio.create_task(rig.exchange.hold_auction(NOON, LONG))
    await spy.next(Call)
    await spy.send(SELLING)
    book = json.loads(await spy.socket.receive_str())["book"]
    assert (set(book), sum(book["demand_wh"])) == ({"ladder", "supply_wh", "demand_wh"}, 500)
    await spy.socket.close()
    assert (await auction).summary.price == FAIR.summary.price
    assert (await (await rig.connect(rig.joined["Eve"].token)).next(Result)).summary.price == FAIR.summary.price


@pytest.mark.parametrize("declares", [False, True])
async def test_a_silent_member_cannot_hold_the_price_up(rig, homes, declares):
    silent = await rig.member("Eve")
    auction = asyncio.create_task(rig.exchange.hold_auction(NOON, 40))
    await silent.next(Call)
    if declares:
        await silent.send(SELLING)
    summary = (await auction).summary
    assert (summary.price < UNDERCUT, summary.ending is Ending.CUT_OFF) == (True, declares)


async def test_a_seller_that_dawdles_and_creeps_for_ever_cannot_hold_the_price_up(rig, homes, monkeypatch):
    monkeypatch.setattr(auctioneer, "DECLARING", 1)
    slow = await rig.member("Eve")

    async def dawdle():
        await slow.next(Call)
        await slow.send(SELLING)
        for wh in range(1, 999):
            asked = await slow.next(Round)
            await asyncio.sleep(0.2)
            await slow.send(Answer(NOON, asked.number, SellerMove(Offer(asked.book.ladder.rungs - 1, wh), 0.0)))

    dawdling = asyncio.create_task(dawdle())
    summary = (await rig.exchange.hold_auction(NOON, 6)).summary
    dawdling.cancel()
    assert (summary.price < UNDERCUT, summary.ending) == (True, Ending.CUT_OFF)


@pytest.mark.parametrize(
    ("offer", "cause"),
    [
        (Offer(99, 10), "an offer needs a rung of the ladder"),
        (Offer(0, 7501), "7501 Wh is more than the 7500 that this member's connection carries"),
    ],
)
async def test_an_offer_that_is_not_allowed_is_refused_and_changes_nothing(rig, homes, offer, cause):
    cheat = await rig.member("Eve")
    auction = asyncio.create_task(rig.exchange.hold_auction(NOON, LONG))
    await cheat.next(Call)
    await cheat.send(SELLING)
    await cheat.send(Answer(NOON, (await cheat.next(Round)).number, SellerMove(offer, 0.0)))
    assert cause in (await cheat.next(Problem)).cause
    outcome = await auction
    assert (outcome.summary.price, len(outcome.offered_wh)) == (FAIR.summary.price, 2)


async def test_answers_out_of_turn_and_wild_limits_do_not_move_the_ladder(rig, homes):
    cheat = await rig.member("Eve")
    auction = asyncio.create_task(rig.exchange.hold_auction(NOON, LONG))
    await cheat.next(Call)
    await cheat.send(Declaration(NOON + SLOT, Position(LIMITS, 7000)))
    await cheat.send(Answer(NOON, 7, SellerMove(Offer(0, 7000), 0.0)))
    await cheat.send(Declaration(NOON, Position(LimitPrices.of(9999, -9999))))
    await cheat.send(Declaration(NOON, Position(LIMITS, 7000)))
    assert (await auction).summary == replace(FAIR.summary, homes=5)


async def test_a_home_whose_membership_has_not_begun_is_not_asked(rig, homes):
    early = await rig.member("Eve", since=NOON + 2 * SLOT)
    assert (await rig.exchange.hold_auction(NOON, LONG)).summary == FAIR.summary
    rig.now += SLOT
    await early.report(NOON, 5)
    assert "outside this home's membership" in (await early.next(Problem)).cause


async def test_by_itself_it_holds_one_auction_for_each_interval_two_minutes_ahead(
    tmp_path, socket_enabled, monkeypatch
):
    monkeypatch.setattr(exchange, "TICK_SECONDS", 0.01)
    monkeypatch.setattr(exchange, "GATHERING_SECONDS", 0)
    async with Rig(tmp_path, is_driven=False) as rig:
        rig.now = NOON + 12 * MINUTE
        seller = await rig.home("Anna", -4)
        await asyncio.sleep(0.1)
        assert not ledger.has_auction(rig.database, NOON), "one home is no market"
        buyer = await rig.home("Ben", 1)
        await until(lambda: buyer.trader.state.expectation.result_at(NOON))
        assert not ledger.has_auction(rig.database, NOON + SLOT)
        rig.now = NOON + 13 * MINUTE
        await until(lambda: buyer.trader.state.expectation.result_at(NOON + SLOT))

        rig.now = NOON + 16 * MINUTE
        await asyncio.gather(seller.report(NOON), buyer.report(NOON))
        await until(lambda: buyer.trader.state.total.bought_wh == 250)
