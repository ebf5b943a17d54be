"""A real hub on loopback with a clock that the test sets, and homes that talk to it."""

import asyncio
import csv
import io
from contextlib import AsyncExitStack, closing
from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import aiohttp
from typer.testing import CliRunner

from peakless.cli import app
from peakless.demo.neighbour import Neighbour
from peakless.hub import organising
from peakless.hub.database import CommunityRecord, Database
from peakless.hub.server import Listening, serving
from solver_core.community.messages import FROM_HUB
from solver_core.market import LimitPrices, wire
from solver_core.market.messages import SOCKET_PATH, Account, Reading, Readings, Receipt
from solver_core.model import MINUTE

NOON = datetime(2026, 6, 14, 12, tzinfo=UTC)
"""It is in the past, since the organiser's commands go by the real clock."""
LIMITS = LimitPrices.of(0.12, 0.05)


def organise(path, *arguments):
    return CliRunner().invoke(app, ["hub", *map(str, arguments), "--database", str(path)])


def rows_of(text):
    """A statement's rows by their first cell, with its figures exact."""

    def cell(text):
        return Decimal(text) if text.lstrip("-").replace(".", "", 1).isdigit() else text

    rows = csv.DictReader(io.StringIO(text))
    return {next(iter(row.values())): {key: cell(each) for key, each in row.items()} for row in rows}


async def until(condition):
    """The limit only ends a test that hangs."""
    async with asyncio.timeout(60):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.005)


class Wire:
    """A member's websocket, worked by hand."""

    def __init__(self, socket):
        self.socket = socket

    async def send(self, message):
        await self.socket.send_str(message if isinstance(message, str) else wire.write(message))

    async def next(self, kind):
        while not isinstance(message := wire.read(await self.socket.receive_str(timeout=60), FROM_HUB), kind):
            pass
        return message

    async def report(self, start, net_wh, limits=LIMITS):
        await self.send(Readings((Reading(start, max(net_wh, 0), max(-net_wh, 0), limits),)))
        return await self.next(Receipt)

    async def goodbye(self):
        while (frame := await self.socket.receive(timeout=60)).type is aiohttp.WSMsgType.TEXT:
            pass
        return frame.data


class Rig(AsyncExitStack):
    def __init__(self, folder, minutes=15, *, is_driven=True):
        super().__init__()
        self.path, self.now, self._is_driven = folder / "hub.db", NOON, is_driven
        self.community = CommunityRecord("Sunny <Street>", interval=minutes * MINUTE, zone=ZoneInfo("Europe/Vienna"))
        self.joined = {}

    async def __aenter__(self):
        own = self.enter_context(closing(Database.create(self.path, self.community)))
        self.database = self.enter_context(closing(Database(self.path)))
        hub = serving(own, Listening(port=0), lambda: self.now, is_driven=self._is_driven)
        self.hub = await self.enter_async_context(hub)
        self.url, self.exchange = self.hub.url, self.hub.exchange
        self.session = await self.enter_async_context(aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)))
        return self

    def invite(self, name, *, again=False, **details):
        return organising.invite(self.database, name, organising.Details(**details), self.now, again=again)

    def organise(self, *arguments):
        result = organise(self.path, *arguments)
        assert result.exit_code == 0, result.output
        return result.stdout

    def statement(self, *options, month="2026-06"):
        return rows_of(self.organise("statement", month, *options))

    async def home(self, name, net_kw, limits=LIMITS):
        """Add a home that bids by itself."""
        home = Neighbour(limits, lambda _: net_kw)
        self.joined[name] = await home.join(self.session, self.url, self.invite(name))
        self.push_async_callback(_end, asyncio.create_task(home.run(self.session, self.url)))
        await until(lambda: home.trader.state.total)
        return home

    async def connect(self, token):
        connecting = self.session.ws_connect(self.url + SOCKET_PATH, headers={"Authorization": f"Bearer {token}"})
        return Wire(await self.enter_async_context(connecting))

    async def member(self, name, **details):
        """Add a home that does only what the test does."""
        code = self.invite(name, **details)
        self.joined[name] = await Neighbour(LIMITS, float).join(self.session, self.url, code)
        line = await self.connect(self.joined[name].token)
        await line.next(Account)
        return line


async def _end(task):
    task.cancel()
    await asyncio.wait([task])
