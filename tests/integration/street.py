"""A real hub on loopback and two neighbours with panels, on the house's clock. The test holds the auctions."""

import asyncio
from contextlib import AsyncExitStack, closing

import aiohttp

from peakless.demo.neighbour import Neighbour
from peakless.hub import organising
from peakless.hub.database import CommunityRecord, Database
from peakless.hub.server import Listening, serving
from solver_core.market import LimitPrices
from solver_core.model import MINUTE
from solver_core.model.clock import SLOT, slot_start

from .house import BERLIN


class Street:
    def __init__(self, house, folder, name="Elm Road", **community):
        self.house, self.path = house, folder / "hub.db"
        self.database = Database.create(self.path, CommunityRecord(name, zone=BERLIN, **community))
        self.port, self.neighbours, self.sunny = 0, [], lambda local: True
        self._running = AsyncExitStack()

    async def open(self, tls=None):
        """Start the hub, on the port that it had before."""
        database = self._running.enter_context(closing(Database(self.path)))
        hub = serving(database, Listening(port=self.port, tls=tls), is_driven=True)
        hub = await self._running.enter_async_context(hub)
        self.url, self.exchange, self.port = hub.url, hub.exchange, int(hub.url.rpartition(":")[2])
        self._session = await self._running.enter_async_context(aiohttp.ClientSession())
        for neighbour in self.neighbours:
            self._connect(neighbour)
        await self.house.settle()

    async def shut(self):
        await self.house.do(self._running.aclose())

    def invite(self, name="Us", *, again=False):
        return organising.invite(self.database, name, organising.Details(), self.house.now, again=again)

    async def add_neighbours(self, net_kw=-6):
        for name in ("Anna", "Ben"):
            neighbour = Neighbour(LimitPrices.of(0.2, 0.05), lambda at: net_kw * self.sunny(at.astimezone(BERLIN)))
            await neighbour.join(self._session, self.url, self.invite(name))
            self.neighbours.append(neighbour)
            self._connect(neighbour)
        await self.house.settle()

    def _connect(self, neighbour):
        self._running.callback(asyncio.create_task(neighbour.run(self._session, self.url)).cancel)

    async def join(self, **answers):
        answers = {"url": self.url, "kept_per_kwh": 0.1, **answers}
        answers["code"] = answers.get("code") or self.invite()
        step = await self.house.answer_appliance("community", answers)
        await self.house.wait(seconds=5)
        return step

    async def auction(self, start):
        await self.house.until(start - 2 * MINUTE)
        outcome = await self.house.do(self.exchange.hold_auction(start))
        await self.house.settle()
        return outcome

    async def settle(self, *starts):
        """Wait until the last of some intervals is over, and have the neighbours report them."""
        await self.house.until(starts[-1] + SLOT + MINUTE)
        for neighbour in self.neighbours:
            await neighbour.report(*starts)
        await self.house.settle()
        await self.exchange.settle()
        await self.house.settle()

    async def trade(self, since, until):
        for start in (since + n * SLOT for n in range((until - since) // SLOT)):
            await self.auction(start)
            await self.settle(slot_start(start) - SLOT)
