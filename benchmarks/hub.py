"""Time and memory of one auction and one settlement in a real hub, with all its homes connected over loopback.

    python -m benchmarks.hub [HOMES ...]

The hub is one process, and all the homes share another. Three in ten sell, and offer about twice what is wanted, so
that they undercut each other all the way down.
"""

import asyncio
import multiprocessing
import random
import sys
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime
from multiprocessing.connection import Connection
from pathlib import Path

import aiohttp

from peakless.cli.hub.serve import allow_many_connections
from peakless.demo.neighbour import Neighbour
from peakless.hub import organising
from peakless.hub.database import CommunityRecord, Database
from peakless.hub.server import Listening, serving
from solver_core.market import LimitPrices
from solver_core.model.clock import DAY, SLOT, slot_start

SELLING = 0.3


def megabytes() -> float:
    """Return the most memory that this process has had, on Linux."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


async def run_hub(homes: int, folder: Path, pipe: Connection) -> None:
    """Hold the auction when the homes are there, and settle when their readings are."""
    now = datetime.now(UTC)
    with closing(Database.create(folder / "hub.db", CommunityRecord())) as database:
        codes = [
            organising.invite(database, f"home {n}", organising.Details(since=now - DAY), now) for n in range(homes)
        ]
        async with serving(database, Listening(port=0), is_driven=True) as hub:
            idle = megabytes()
            pipe.send((hub.url, codes))
            start = await asyncio.to_thread(pipe.recv)
            began, cpu = time.monotonic(), time.process_time()
            summary = (await hub.exchange.hold_auction(start)).summary
            await asyncio.to_thread(pipe.recv)
            seconds, cpu = time.monotonic() - began, time.process_time() - cpu
            began = time.monotonic()
            await asyncio.to_thread(pipe.recv)
            await hub.exchange.settle()
            await asyncio.to_thread(pipe.recv)
            print(
                f"{homes:6} {summary.rounds:6} {summary.ending:>11} {seconds:9.2f} {cpu:9.2f}"
                f" {time.monotonic() - began:10.2f} {idle:8.0f} {megabytes():8.0f}"
            )


def hub_process(homes: int, folder: Path, pipe: Connection) -> None:
    """Be the hub."""
    asyncio.run(run_hub(homes, folder, pipe))


def home_of(rng: random.Random, sells: bool) -> Neighbour:
    """Return a home with its own tariff."""
    kw = -rng.uniform(0.5, 5) if sells else rng.uniform(0.1, 1.1)
    return Neighbour(LimitPrices.of(rng.uniform(0.14, 0.22), rng.uniform(0.03, 0.06)), lambda _: kw)


async def run_homes(count: int, pipe: Connection) -> None:
    """Join, trade and report, and tell the hub's process when every home has got each answer."""
    rng, start = random.Random(0), slot_start(datetime.now(UTC)) - 2 * SLOT
    homes = [home_of(rng, index < SELLING * count) for index in range(count)]
    url, codes = pipe.recv()

    async def until_all(stage: str) -> None:
        for home in homes:
            while not reached(home, stage):  # noqa: ASYNC110
                await asyncio.sleep(0.01)
        pipe.send(start)

    def reached(home: Neighbour, stage: str) -> bool:
        state = home.trader.state
        has = {"welcome": state.total, "result": state.expectation.results, "receipt": not state.outbox}
        return bool(has[stage]) if stage in has else bool(state.total and state.total.bought_wh + state.total.sold_wh)

    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as session:
        tasks = []
        for home, code in zip(homes, codes, strict=True):
            await home.join(session, url, code)
            tasks.append(asyncio.create_task(home.run(session, url)))
        await until_all("welcome")
        await until_all("result")
        for home in homes:
            await home.report(start)
        await until_all("receipt")
        homes = [home for home in homes if home.trader.state.expectation.results[0].awarded_wh]
        await until_all("account")
        for task in tasks:
            task.cancel()


def main() -> None:
    """Print a row for each size."""
    allow_many_connections()
    print(" homes rounds      ending auction s hub CPU s settling s  idle MB  peak MB", flush=True)
    for count in map(int, sys.argv[1:] or (100, 1000, 10_000)):
        ours, theirs = multiprocessing.Pipe()
        with tempfile.TemporaryDirectory() as folder:
            hub = multiprocessing.get_context("spawn").Process(target=hub_process, args=(count, Path(folder), theirs))
            hub.start()
            asyncio.run(run_homes(count, ours))
            hub.join()


if __name__ == "__main__":
    main()
