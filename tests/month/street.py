"""A real hub on loopback, on the true clock, with a neighbour who has panels and one who has none."""

import asyncio
from contextlib import AsyncExitStack, closing

import aiohttp

from peakless.demo.neighbour import Neighbour
from peakless.hub import organising
from peakless.hub.database import CommunityRecord, Database
from peakless.hub.server import Listening, serving
from solver_core.market import LimitPrices, interval_start

from .clock import BERLIN, SECOND

LEAD = 149 * SECOND
"""An auction is held with the last step of time before its interval."""


class Street:
    def __init__(self, path, clock, interval):
        self.database = Database.create(path, CommunityRecord("Elm Road", interval=interval, zone=BERLIN))
        self.interval, self.url = interval, None
        self._path, self._clock, self._port, self._exchange = path, clock, 0, None
        self._running, self._turn = AsyncExitStack(), asyncio.Lock()
        self._neighbours = {
            "Anna": Neighbour(
                LimitPrices.of(0.25, 0.02), lambda at: -4 if 9 <= at.astimezone(BERLIN).hour < 16 else 0.3
            ),
            "Ben": Neighbour(LimitPrices.of(0.25, 0.02), lambda at: 0.8),
        }

    def invite(self, name):
        return organising.invite(self.database, name, organising.Details(), self._clock.now, again=False)

    async def open(self):
        """Start the hub, on the port that it had before."""
        database = self._running.enter_context(closing(Database(self._path)))
        hub = serving(database, Listening(port=self._port), lambda: self._clock.now, is_driven=True)
        hub = await self._running.enter_async_context(hub)
        self.url, self._port = hub.url, int(hub.url.rpartition(":")[2])
        session = await self._running.enter_async_context(aiohttp.ClientSession())
        for name, neighbour in self._neighbours.items():
            if not neighbour.token:
                await neighbour.join(session, self.url, self.invite(name))
            self._running.callback(asyncio.create_task(neighbour.run(session, self.url)).cancel)
        self._exchange = hub.exchange

    async def shut(self):
        async with self._turn:
            self._exchange = None
            await self._running.aclose()

    async def trade(self):
        """Hold each auction, and settle the intervals before it."""
        while True:
            start = interval_start(self._clock.now + LEAD, self.interval) + self.interval
            await self._clock.until(start - LEAD)
            async with self._turn:
                for neighbour in self._neighbours.values():
                    await neighbour.report(start - 2 * self.interval)
                if self._exchange:
                    await self._exchange.hold_auction(start)
                    await self._exchange.settle()
