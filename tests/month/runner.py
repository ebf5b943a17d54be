"""One seed, from set-up to its result."""

import gc
import hashlib
import logging
import random
import time
import traceback
from collections import Counter
from contextlib import AsyncExitStack
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from . import life, memory
from .clock import BERLIN, DAY, MINUTE, Clock, Loop
from .mishaps import KINDS, Misfortune
from .server import only_loopback
from .settings import set_up
from .watchers import WATCHERS, Log
from .world import World

CLOCK_CHANGES = (datetime(2027, 3, 27, 12, tzinfo=BERLIN), datetime(2027, 10, 30, 12, tzinfo=BERLIN))
"""Noon before each. Even seeds have the spring's."""
MOST_FAILURES = 10


@dataclass(frozen=True)
class Run:
    """All that decides how a run goes."""

    seed: int
    days: int = 30
    mishaps_a_day: float = 8
    method: str = "exact"
    without: tuple[str, ...] = ()

    @property
    def start(self):
        """The clocks change after about half of the days."""
        return CLOCK_CHANGES[self.seed % 2].astimezone(UTC) - (self.days - 1) // 2 * DAY

    @property
    def command(self):
        options = f"--days {self.days} --mishaps-a-day {self.mishaps_a_day:g} --method {self.method}"
        return f"python -m tests.month {self.seed} {options}" + "".join(f" --without {each}" for each in self.without)


def simulate(run):
    """Return what has happened, as JSON. This changes the logging and the clocks, so give it a process of its own."""
    random.seed(run.seed)
    logging.getLogger().addHandler(logging.NullHandler())
    began, loop = time.process_time(), Loop()
    with TemporaryDirectory(prefix="peakless-month-") as folder, only_loopback():
        result = loop.run_until_complete(_simulate(run, Path(folder)))
    return asdict(run) | result | {"cpu_seconds": round(time.process_time() - began, 1)}


async def _simulate(run, folder):
    async with AsyncExitStack() as stack:
        clock = stack.enter_context(Clock(run.start - MINUTE).installed())
        world = World(run.seed, run.method, clock, folder)
        for plug in world.hardware.plugs.values():
            await plug.__aenter__()
        world.hardware.follow()
        world.feed()
        world.watchers.append(Log(world))
        for work in (world.street.open(), world.server.start(), set_up(world)):
            await world.do(work)
        await world.until(run.start)

        commands = hashlib.sha256()
        world.hardware.listeners.append(lambda command: commands.update(f"{clock.now} {command}".encode()))
        world.watchers += [watcher(world) for watcher in WATCHERS]
        misfortune = Misfortune(world, [each for each in KINDS if each not in run.without], run.mishaps_a_day)
        life.live(world)
        world.spawn(world.street.trade())
        world.spawn(misfortune.strike())
        sizes = await _live_through(world, run)
    failures = sorted((each for watcher in world.watchers for each in watcher.failures), key=lambda each: each["at"])
    return {
        "failures": failures[:MOST_FAILURES],
        "mishaps": misfortune.counts,
        "checks": sum((watcher.checks for watcher in world.watchers), Counter()),
        "commands": commands.hexdigest()[:12],
        "steps": world.steps,
        **sizes,
    }


async def _live_through(world, run):
    """Return the memory at the end of each day."""
    rss_mb, retained_kb = [], []
    try:
        for day in range(1, run.days + 1):
            await world.until(run.start + day * DAY)
            gc.collect()
            rss_mb.append(round(memory.rss_mb(), 1))
            retained_kb.append(
                round(memory.retained_kb(world.server.entry.runtime_data)) if world.server.is_up else None
            )
    except Exception:  # noqa: BLE001 - it is reported with its seed, like any other failure
        world.watchers[0].check("the run goes on", False, traceback.format_exc())
    return {"rss_mb": rss_mb, "retained_kb": retained_kb}
