"""Real kills, while readings stream in and are being settled, in the middle of an import, and during a round."""

import asyncio
import random
import sqlite3
import sys
from contextlib import AsyncExitStack, closing, suppress
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import aiohttp

from peakless.hub import members, organising
from peakless.hub.database import CommunityRecord, Database, seconds
from peakless.release import CHECKOUT
from solver_core.community.messages import FROM_HUB, Allocations, Needs, Opening
from solver_core.market import MemberShare, Metered, fallback_price, settle, wire
from solver_core.market.messages import SOCKET_PATH, Reading, Readings, Receipt
from solver_core.model.clock import DAY, SLOT, slot_start

from .process import hub_process
from .rig import LIMITS, Wire, organise, rows_of, until
from .supply import ROUNDS, TARIFF, set_terms

HOMES = 6


def community(path, intervals):
    """Return the homes' tokens, and what each one's meter shows by interval."""
    rng, now = random.Random(1), datetime.now(UTC)
    starts = [slot_start(now - DAY) - back * SLOT for back in range(intervals, 0, -1)]
    with closing(Database.create(path, CommunityRecord())) as database:
        details = organising.Details(since=starts[0], limits=LIMITS)
        codes = [organising.invite(database, f"home {home}", details, now) for home in range(HOMES)]
        tokens = [members.join(database, code, now).token for code in codes]
    return tokens, {start: [rng.randint(-900, 900) for _ in tokens] for start in starts}


def query(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(sql).fetchall()


def assert_counted_once(path, nets_wh):
    expected = [MemberShare()] * HOMES
    for row in nets_wh.values():
        meters = {home: Metered(wh, LIMITS) for home, wh in enumerate(row)}
        shares = settle(fallback_price(meters.values()), meters)
        expected = [total + shares[home] for home, total in enumerate(expected)]
    months = [rows_of(organise(path, "statement", month).stdout) for month in {f"{start:%Y-%m}" for start in nets_wh}]
    for home, total in enumerate(expected):
        rows = [month[f"home {home}"] for month in months]
        found = [sum(row[key] for row in rows) for key in ("bought_kwh", "sold_kwh", "amount")]
        assert [1000 * found[0], 1000 * found[1], found[2]] == [total.bought_wh, total.sold_wh, total.amount]
    assert query(path, "PRAGMA integrity_check") == [("ok",)]


async def test_a_killed_hub_loses_nothing_that_it_acknowledged_and_counts_nothing_twice(tmp_path, socket_enabled):
    tokens, nets_wh = community(path := tmp_path / "hub.db", 800)
    rng, acknowledged, unsettled = random.Random(2), set(), []

    async def report(session, url, home):
        """Send what has no receipt, after a little that has."""
        done = [start for start in nets_wh if (seconds(start), home + 1) in acknowledged]
        starts = done[-20:] + sorted(nets_wh.keys() - set(done))
        with suppress(aiohttp.ClientError, ConnectionError, TypeError):
            async with session.ws_connect(url + SOCKET_PATH, headers={"Authorization": tokens[home]}) as socket:
                for first in range(0, len(starts), 10):
                    flows = [(start, nets_wh[start][home]) for start in starts[first : first + 10]]
                    readings = tuple(Reading(start, max(wh, 0), max(-wh, 0), LIMITS) for start, wh in flows)
                    await socket.send_str(wire.write(Readings(readings)))
                    while not isinstance(receipt := wire.read(await socket.receive_str(), FROM_HUB), Receipt):
                        pass
                    acknowledged.update((seconds(start), home + 1) for start in receipt.starts)

    async with aiohttp.ClientSession() as session:
        for target in (500, 2000, 3500, None):
            async with hub_process(path) as (process, url):
                reporting = asyncio.gather(*(report(session, url, home) for home in range(HOMES)))
                if target:
                    await until(lambda target=target: len(acknowledged) >= target)
                    await asyncio.sleep(rng.uniform(0, 0.01))
                else:
                    await reporting
                process.kill()
                await reporting
            assert acknowledged <= set(query(path, "SELECT start, member FROM entries"))
            unsettled += query(path, "SELECT 1 FROM intervals WHERE is_stale")
    assert len(acknowledged) == HOMES * len(nets_wh)
    assert unsettled, "a kill came between storing and settling"
    assert_counted_once(path, nets_wh)


async def test_a_killed_import_is_finished_by_running_it_again(tmp_path):
    _, nets_wh = community(path := tmp_path / "hub.db", 2600)
    rows = [(start, home, wh) for start, row in nets_wh.items() for home, wh in enumerate(row)]
    lines = [f"{start.isoformat()},home {home},{max(wh, 0)},{max(-wh, 0)}" for start, home, wh in rows]
    (file := tmp_path / "operator.csv").write_text("\n".join(["start,meter,import_wh,export_wh", *lines]))

    command = sys.executable, "-m", "peakless", "hub", "import", file, "--database", path
    process = await asyncio.create_subprocess_exec(*command, cwd=CHECKOUT)
    await until(lambda: query(path, "SELECT 1 FROM intervals LIMIT 1"))
    process.kill()
    await process.wait()
    assert 0 < query(path, "SELECT sum(is_final) FROM intervals")[0][0] < len(nets_wh)
    assert organise(path, "import", file).exit_code == 0
    assert_counted_once(path, nets_wh)


async def test_a_killed_correction_leaves_nothing_final_that_has_the_old_figures(tmp_path):
    _, nets_wh = community(path := tmp_path / "hub.db", 1700)
    rows = [(start, home) for start in nets_wh for home in range(HOMES)]
    for name, wh in (("first.csv", 100), ("corrected.csv", 200)):
        lines = [f"{start.isoformat()},home {home},{wh},0" for start, home in rows]
        (tmp_path / name).write_text("\n".join(["start,meter,import_wh,export_wh", *lines]))
    assert organise(path, "import", tmp_path / "first.csv").exit_code == 0

    command = sys.executable, "-m", "peakless", "hub", "import", tmp_path / "corrected.csv", "--database", path
    process = await asyncio.create_subprocess_exec(*command, cwd=CHECKOUT)
    await until(lambda: query(path, "SELECT 1 FROM entries WHERE net_wh = 200 LIMIT 1"))
    process.kill()
    await process.wait()
    states = query(path, "SELECT DISTINCT net_wh, is_final FROM entries JOIN intervals USING (start) ORDER BY net_wh")
    assert states == [(100, 0), (200, 1)]


async def test_a_round_that_is_killed_is_held_again_until_it_is_announced_and_billed_once(tmp_path, socket_enabled):
    now = datetime.now(UTC)
    # The process has the real clock, so the community lives where it is afternoon.
    zone = ZoneInfo(f"Etc/GMT{(now.hour - 3) % 24 - 12:+}")
    with closing(Database.create(path := tmp_path / "hub.db", CommunityRecord(zone=zone))) as database:
        codes = [organising.invite(database, f"home {home}", organising.Details(), now) for home in range(3)]
        tokens = [members.join(database, code, now).token for code in codes]
        set_terms(database, now, tariff=TARIFF, rounds=ROUNDS | {"held_at": "13:00"}, is_billed=True)

    async def connect(session, url, token):
        connecting = session.ws_connect(url + SOCKET_PATH, headers={"Authorization": token})
        return Wire(await sockets.enter_async_context(connecting))

    async def declare(line, wh):
        opening = await line.next(Opening)
        await line.send(Needs(opening.start, 0, (wh,) * opening.intervals, (wh,) * opening.intervals))

    async def allocation(line):
        while not (days := (await line.next(Allocations)).days):
            pass
        return days

    async with aiohttp.ClientSession() as session, AsyncExitStack() as sockets:
        async with hub_process(path) as (process, url):
            lines = [await connect(session, url, token) for token in tokens]
            for line in lines[:2]:
                await declare(line, 900)
            await lines[2].next(Opening)
            process.kill()
        assert query(path, "SELECT * FROM rounds") == []

        async with hub_process(path) as (process, url):
            lines = [await connect(session, url, token) for token in tokens]
            for home, line in enumerate(lines):
                await declare(line, 100 * (home + 1))
            announced = await allocation(lines[0])
            process.kill()

        async with hub_process(path) as (process, url):
            days = [await allocation(await connect(session, url, token)) for token in tokens]
            await sockets.aclose()
    assert days[0] == announced
    assert [set(day.threshold_wh) for (day,) in days] == [{100}, {200}, {300}]
    rows = rows_of(organise(path, "statement", f"{announced[0].start.astimezone(zone):%Y-%m}").stdout)
    assert [rows[f"home {home}"]["allocation_payment"] for home in range(3)] == [day.payment for (day,) in days]
    assert (query(path, "SELECT count(*) FROM rounds"), query(path, "PRAGMA integrity_check")) == ([(1,)], [("ok",)])
