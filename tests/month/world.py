"""The home, its server and its street, and the passing of time: in long steps, unless something is happening."""

import asyncio
import random
from datetime import UTC, datetime

from peakless.demo.premises import FORECAST

from .clock import BERLIN, MINUTE, NO_TIME, SECOND
from .faults import Faults, control
from .hardware import Hardware
from .prices import SENSOR, Prices
from .server import Server
from .settings import Settings
from .street import Street
from .wiring import Wiring

LONGEST_STEP = 150 * SECOND
"""Peakless takes 3 minutes without a look at its devices for an interruption."""
SHORTEST_STEP, SLOWING = 15 * SECOND, 3
ON_THE_DOT = datetime(2001, 1, 1, 0, 0, 1, tzinfo=UTC)
"""Home Assistant's timers for a quarter of an hour come within its first second."""


class World:
    def __init__(self, seed, method, clock, folder):
        self.seed, self.clock = seed, clock
        self.settings = Settings.drawn(self.rng("settings"), method)
        self.faults, self.prices = Faults(clock), Prices(seed, clock)
        self.hardware = Hardware(clock, self.settings.lapses_after)
        self.wiring = Wiring(self.hardware)
        self.server = Server(folder, self.hardware, self.wiring, self.faults)
        self.street = Street(folder / "hub.db", clock, self.settings.market_interval)
        self.watchers, self.steps = [], 0
        self.wishes = {}
        """When each machine that has been loaded and has not ended was asked to run."""
        self._pace, self._tasks, self._failure, self._forecast_day, self._unseen = NO_TIME, set(), None, None, set()

    def rng(self, what):
        """Return chance of its own for each thing, so that a change to one leaves the others as they were."""
        return random.Random(f"{self.seed} {what}")

    def spawn(self, work):
        """Run something beside the rest. If it fails, so does the run."""
        self._tasks.add(task := asyncio.ensure_future(work))
        task.add_done_callback(self._ended)
        return task

    def stir(self):
        """Go on in short steps, since something has happened."""
        self._pace = SHORTEST_STEP

    async def server_is_up(self):
        while not self.server.is_up:
            await self.clock.sleep(5 * MINUTE)

    async def do(self, work):
        """Await something for which time has to pass."""
        task = self.spawn(work)
        await asyncio.get_running_loop().settled()
        while not task.done():
            await self._pass(SECOND)
        return task.result()

    async def until(self, end):
        while self.clock.now < end:
            await self._step(end)
            if self._failure:
                raise self._failure

    async def _step(self, end):
        clock, hardware = self.clock, self.hardware
        self.steps += 1
        is_overloaded = hardware.grid_watts > 1000 * self.settings.limit_kw
        pace = SECOND if self.server.is_changing else min(self._pace, MINUTE) if is_overloaded else self._pace
        self._pace = min(max(SLOWING * self._pace, SHORTEST_STEP), LONGEST_STEP)
        to_the_dot = LONGEST_STEP - (clock.wall - ON_THE_DOT) % LONGEST_STEP
        await self._pass(max(min(pace, to_the_dot, clock.next_alarm - clock.now, end - clock.now), SECOND))
        if clock.ring():
            await asyncio.get_running_loop().settled()
            await self._pass(NO_TIME)
        # Delayed writes and read-backs come within a second, and so does a command's effect on the meter.
        await self._pass(SECOND, is_reported=hardware.has_moved)
        while hardware.has_moved:
            await self._pass(SECOND)

    async def _pass(self, length, *, is_reported=True):
        for watcher in self.watchers:
            watcher.look(length)
        self.clock.advance(length)
        if is_reported:
            self.hardware.has_moved = False
            self.hardware.follow()
            self.feed()
            self.wiring.report()
        await asyncio.get_running_loop().settled()
        self._note_unseen_plugs()

    def feed(self):
        """Publish the prices and the sun's forecast."""
        self.wiring.feeds[SENSOR] = self.prices.reading(is_seen=self.server.is_up and not self.clock.error)
        if self._forecast_day != (day := self.clock.now.astimezone(BERLIN).date()):
            self._forecast_day = day
            self.wiring.feeds[FORECAST] = tuple(self.hardware.forecast(self.clock.now).values())

    def _note_unseen_plugs(self):
        """A plug that is back is still out of reach until its own integration has tried again."""
        plugs = self.hardware.plugs.items() if self.server.is_up else ()
        unseen = {name for name, plug in plugs if self.server.state(plug.entity_id) == "unavailable"}
        for name in unseen ^ self._unseen:
            (self.faults.begin if name in unseen else self.faults.end)(control(name))
        self._unseen = unseen

    def _ended(self, task):
        self._tasks.discard(task)
        if not task.cancelled():
            self._failure = self._failure or task.exception()
