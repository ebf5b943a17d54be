"""A member is told why it has no price, and what it was left out of: on its page, and in its home."""

import re
import sqlite3

from peakless.hub import exchange, ledger
from solver_core.market import LimitPrices
from solver_core.market.messages import Exclusions, LeftOut, Pause
from solver_core.model import HOUR
from solver_core.model.clock import DAY, SLOT

from .rig import LIMITS, NOON, Rig, until
from .test_ledger import operator_file


async def page_of(rig, name, query=""):
    async with rig.session.get(f"{rig.url}/?key={rig.joined[name].page_key}{query}") as answer:
        return " ".join(re.sub("<[^>]*>", " ", await answer.text()).split())


async def test_a_first_member_is_told_that_auctions_wait_for_a_second(rig):
    anna = await rig.member("Anna")
    await rig.member("Early", since=NOON + DAY)
    await rig.exchange.notices.send()
    assert await anna.next(Pause) == Pause(missing_homes=1)
    assert "too few homes are connected: auctions wait for 1 more" in await page_of(rig, "Anna")
    assert "Your membership begins at 2026-06-15 14:00" in await page_of(rig, "Early")
    await rig.member("Ben")
    await rig.exchange.notices.send()
    assert await anna.next(Pause) == Pause()
    assert "too few" not in await page_of(rig, "Anna")


async def test_a_member_is_told_what_it_was_left_out_of_and_when_that_is_mended(rig):
    rig.invite("Anna", limits=LIMITS)
    rig.invite("Cleo", limits=LIMITS)
    ben = await rig.member("Ben")
    rig.now += HOUR + SLOT
    await ben.report(NOON, 500, LimitPrices.of(0.01, 0))
    rows = [(NOON + n * SLOT, *each) for n in range(3) for each in (("Anna", 0, 1), ("Cleo", 1, 0))]
    rows += [(NOON + n * SLOT, "Ben", 0.5, 0) for n in range(2)]
    rig.organise("import", "--complete", operator_file(rig, *rows))
    await rig.exchange.notices.send()
    each_once = LeftOut("2026-06", 4, no_reading=1, counted_as_zero=1, no_limits=1, beyond_limits=1)
    assert await ben.next(Exclusions) == Exclusions((each_once,))
    page = await page_of(rig, "Ben")
    assert page.count("1 of 4 intervals") == 4
    assert "the hub knows no limit prices for you" in page

    rig.organise("edit", "Ben", "--buy-limit", "0.12", "--sell-limit", "0.05")
    rig.organise("import", operator_file(rig, *rows))
    rig.now += 2 * HOUR
    await rig.exchange.settle()
    await rig.exchange.notices.send()
    assert (await ben.next(Exclusions)).months[0].no_limits == 0


async def test_a_member_that_is_left_out_of_nothing_is_told_nothing(rig):
    anna = await rig.member("Anna")
    rig.now += 2 * SLOT
    await anna.report(NOON, 500)
    await rig.exchange.settle()
    await rig.exchange.notices.send()
    assert await anna.next(Exclusions) == Exclusions()
    assert "intervals" not in await page_of(rig, "Anna")


async def test_a_link_to_a_month_opens_that_month_and_says_that_it_was_no_member_then(rig):
    await rig.member("Anna")
    page = await page_of(rig, "Anna", "&month=2026-05")
    assert "Your May 2026" in page
    assert "You are no member in this month" in page
    assert "must be a year and a month" in await page_of(rig, "Anna", "&month=//elsewhere")


async def test_a_hub_that_cannot_write_holds_an_auction_once_and_announces_it_when_it_can(
    tmp_path, socket_enabled, monkeypatch
):
    record, tries = ledger.record_auction, []

    def full_disk(*arguments):
        tries.append(arguments)
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(exchange, "TICK_SECONDS", 0.01)
    monkeypatch.setattr(exchange, "GATHERING_SECONDS", 0)
    monkeypatch.setattr(ledger, "record_auction", full_disk)
    async with Rig(tmp_path, is_driven=False) as rig:
        calls, hold = [], rig.exchange.hold_auction
        monkeypatch.setattr(rig.exchange, "hold_auction", lambda start: calls.append(start) or hold(start))
        await rig.home("Anna", -4)
        buyer = await rig.home("Ben", 1)
        await until(lambda: len(tries) >= 5)
        assert (calls, buyer.trader.state.expectation.result_at(NOON)) == ([NOON], None)
        assert "the hub cannot write to its disk" in await page_of(rig, "Ben")

        monkeypatch.setattr(ledger, "record_auction", record)
        await until(lambda: buyer.trader.state.expectation.result_at(NOON))
        assert (calls, rig.exchange.pause()) == ([NOON], Pause())
