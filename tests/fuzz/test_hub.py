"""Whatever one member sends to a real hub, the others are served and the books stay whole."""

import asyncio
import gzip
import json
import logging
import zlib
from random import Random
from urllib.parse import quote_from_bytes

import pytest
from aiohttp import WSCloseCode
from hypothesis import given

from peakless.hub import api, page, statements
from peakless.hub.supply import pool
from solver_core.community.messages import Load, Needs, Opening, Shared, Survey
from solver_core.community.pricing import Statistics
from solver_core.market import LimitPrices, MemberShare, Offer, Position
from solver_core.market.auction import SellerMove
from solver_core.market.messages import (
    JOIN_PATH,
    MEMBERSHIP_PATH,
    MOST_MESSAGE_BYTES,
    SOCKET_PATH,
    Answer,
    Call,
    Declaration,
    Join,
    Problem,
    Reading,
    Readings,
    Receipt,
    Round,
)
from solver_core.model.clock import DAY, SLOT
from tests.hub.rig import LIMITS, NOON, Rig, until
from tests.hub.supply import ROUNDS, TARIFF, set_terms

from .damage import SEEDS, as_json, examples, in_bytes, in_json
from .samples import HABITS, plain


@pytest.fixture
async def rig(tmp_path, socket_enabled, monkeypatch, caplog):
    """A hub with two sound homes, and Eve. Rates are not limited, so that each message is read."""
    for module, limit in ((api, "MESSAGES_AT_ONCE"), (api, "WRONG_CODES_AT_ONCE"), (page, "PAGES_AT_ONCE")):
        monkeypatch.setattr(module, limit, 10**9)
    asyncio.get_running_loop().set_debug(False)
    async with Rig(tmp_path) as rig:
        rig.homes = [await rig.home("Anna", 2), await rig.home("Ben", -1)]
        rig.eve = await rig.member("Eve")
        yield rig
    assert not [each.getMessage() for each in caplog.get_records("call") if each.levelno >= logging.ERROR]


async def tell(line, data):
    """Send something, and wait until the hub has gone on to the next message."""
    await line.socket.send_bytes(data[: MOST_MESSAGE_BYTES - 1])
    marker = NOON - 999 * DAY
    await line.send(Readings((Reading(marker, 0, 0, None),)))
    while (await line.next(Receipt)).starts != (marker,):
        pass


@examples(20)
@given(seed=SEEDS)
async def test_an_auction_and_its_readings(rig, seed):
    dice, start = Random(seed), rig.now
    limits = LimitPrices.of(0.11, 0.06)
    bid, answer = (
        plain(Declaration(start, Position(limits, 400))),
        plain(Answer(start, 1, SellerMove(Offer(20, 300), 0.5))),
    )
    auction = asyncio.create_task(rig.exchange.hold_auction(start))
    await rig.eve.next(Call)
    if dice.random() < 0.5:
        await tell(rig.eve, in_json(bid, dice))
    else:
        await rig.eve.send(Declaration(start, Position(LIMITS, sells=True)))
        await rig.eve.next(Round)
        await tell(rig.eve, in_json(answer, dice))
    await rig.eve.socket.close()
    assert (await auction).summary.homes in (0, 2, 3)

    rig.now += SLOT
    rig.eve = await rig.connect(rig.joined["Eve"].token)
    await tell(rig.eve, in_json(plain(Readings((Reading(start, 20, 500, limits),))), dice))
    for home in rig.homes:
        await home.report(start)
    await until(lambda: not any(home.trader.state.outbox for home in rig.homes))
    await rig.exchange.settle()
    totals = (
        await rig.exchange.db_worker.do(statements.accounts, dict.fromkeys(rig.exchange.peers, start), rig.now)
    ).values()
    total = sum((each.total for each in totals), MemberShare())
    assert (total.amount, total.bought_wh) == (0, total.sold_wh)
    assert all(each.total.gain >= 0 for each in totals)
    assert all(home.trader.state.expectation.result_at(start) for home in rig.homes)


@examples(15)
@given(seed=SEEDS)
async def test_a_round(rig, seed):
    if rig.now == NOON:
        set_terms(rig.database, rig.now, tariff=TARIFF, rounds=ROUNDS, is_billed=True)
    rig.now += DAY
    rig.homes[0].night_kwh = 8
    holding = asyncio.create_task(rig.exchange.supplier.hold_round(rig.community.day_of(rig.now) + DAY))
    opening = await rig.eve.next(Opening)
    needs = Needs(opening.start, 0.5, (100,) * opening.intervals, (900,) * opening.intervals, (Load(2000, 4, 40, 500),))
    await tell(rig.eve, in_json(plain(needs), Random(seed)))
    await rig.eve.send(Needs(opening.start))
    annas = (await holding).allocations[1]
    assert sum(annas.threshold_wh) == pytest.approx(8000 + 500 * opening.intervals, abs=50)
    await until(lambda: annas in rig.homes[0].supply.allocations)


@examples(20)
@given(seed=SEEDS)
async def test_a_survey(rig, seed):
    rig.now += DAY
    for home in rig.homes:
        home.habits = HABITS
    surveying = asyncio.create_task(rig.exchange.supplier.survey())
    shared = plain(Shared((await rig.eve.next(Survey)).number, HABITS))
    await tell(rig.eve, in_json(shared, Random(seed)))
    await tell(rig.eve, as_json(shared))
    await surveying
    if found := pool.pool_of(rig.database):
        assert Statistics.from_dict(json.loads(json.dumps(found.statistics(3).to_dict()))).homes == 3


async def status_of(rig, request):
    """Send bytes as they are."""
    reader, writer = await asyncio.open_connection("127.0.0.1", int(rig.url.rpartition(":")[2]))
    try:
        writer.write(request)
        return int((await reader.readline()).split()[1])
    finally:
        writer.close()
        await writer.wait_closed()


def posted(body, *headers, path=JOIN_PATH):
    lines = (f"POST {path} HTTP/1.1", "Host: hub", f"Content-Length: {len(body)}", *headers, "", "")
    return "\r\n".join(lines).encode() + body


@examples(100)
@given(seed=SEEDS)
async def test_a_request_to_join(rig, seed):
    dice = Random(seed)
    body = in_json(plain(Join("AAAA-BBBB", "EUR")), dice)
    packed = dice.choice([body, gzip.compress(body), in_bytes(zlib.compress(body), dice)])
    request = dice.choice([posted(body), posted(packed, f"Content-Encoding: {dice.choice(['gzip', 'deflate'])}")])
    assert await status_of(rig, request) in (400, 403, 409, 413)


@examples(100)
@given(seed=SEEDS)
async def test_the_other_requests(rig, seed):
    dice, eve = Random(seed), rig.joined["Eve"]

    def some(*texts):
        text = dice.choice(texts).encode()
        return (
            text if dice.random() < 0.5 else bytes(each for each in in_bytes(text, dice) if each >= 32 and each != 127)
        )

    query = dice.choice(
        [
            f"key={quote_from_bytes(some(eve.page_key))}",
            f"month={quote_from_bytes(some('2000-01', '2026-06', '2199-12'))}",
        ]
    )
    lines = [
        f"GET {dice.choice(['/', '/statement.csv', MEMBERSHIP_PATH, SOCKET_PATH])}?{query} HTTP/1.1".encode(),
        b"Host: hub",
        b"Cookie: " + some(f"{page.COOKIE}={eve.page_key}"),
        b"Authorization: " + some(f"Bearer {eve.token}"),
        b"Upgrade: websocket\r\nConnection: upgrade\r\nSec-WebSocket-Version: 13",
        b"Sec-WebSocket-Key: " + some("A" * 22 + "=="),
    ]
    assert await status_of(rig, b"\r\n".join([*lines, b"", b""])) in (101, 200, 204, 303, 400, 401, 403)


def beyond_the_limits(folder):
    """Return a hub's answers to a body and a frame that announce a terabyte, and to one reading too many."""

    async def ask():
        async with Rig(folder) as rig:
            eve, body = await rig.member("Eve"), b" " * 2 * MOST_MESSAGE_BYTES
            status = await status_of(rig, posted(body).replace(b"%d" % len(body), b"%d" % 10**12))
            reading = plain(Reading(NOON, 1, 1, None))
            await eve.send(json.dumps({"type": "readings", "readings": [reading] * 97}))
            cause = (await eve.next(Problem)).cause
            with eve.socket.get_extra_info("socket").dup() as raw:
                raw.sendall(b"\x82\xff" + (10**12).to_bytes(8) + bytes(100))
            return status, cause, await eve.goodbye()

    return asyncio.run(ask())


def test_what_is_too_large_is_refused_under_a_cap(capped, tmp_path):
    status, cause, goodbye = capped(beyond_the_limits, tmp_path, megabytes=1000)
    assert (status, cause, goodbye) == (
        413,
        "readings: a message holds at most 96 readings",
        WSCloseCode.MESSAGE_TOO_BIG,
    )


async def test_a_compressed_body_is_not_unpacked(rig):
    code = rig.invite("Cleo")
    body = gzip.compress(as_json(plain(Join(code, "EUR"))))
    async with rig.session.post(rig.url + JOIN_PATH, data=body, headers={"Content-Encoding": "gzip"}) as answer:
        assert (answer.status, (await answer.json())["detail"]) == (400, "the message is not JSON")


async def test_a_body_that_breaks_off(rig):
    _, writer = await asyncio.open_connection("127.0.0.1", int(rig.url.rpartition(":")[2]))
    writer.write(posted(b"x" * 100)[:-50])
    assert await status_of(rig, posted(b"{}")) == 400
    writer.close()
    await writer.wait_closed()
    assert await status_of(rig, posted(b"{}")) == 400
