"""The home's end of the connection, against a hub on loopback that says what the real one would not."""

import asyncio

import pytest
from aiohttp import web

from custom_components.peakless.community.link import HubLink
from solver_core.market import wire
from solver_core.market.messages import SOCKET_PATH, Welcome

from .house import at


def welcome(currency="EUR"):
    return wire.write(Welcome("one", "Us", at("00:00"), currency, 15, 10_000))


def fail(message):
    raise KeyError(message)


@pytest.mark.parametrize(
    ("frames", "receive", "states"),
    [
        (['{"type": "of_a_later_version"}', welcome()], lambda _: None, ["connected", "away"]),
        ([b"binary", welcome()], fail, ["away"]),
        (["no JSON", welcome()], fail, ["away"]),
        ([welcome("SEK")], fail, ["other_currency"]),
        ([welcome()], fail, ["connected", "away"]),
        (None, fail, ["refused"]),
    ],
    ids=["unknown type", "binary", "garbage", "other currency", "cannot be handled", "unauthorised"],
)
async def test_it_knows_how_it_stands(hass, socket_enabled, aiohttp_server, frames, receive, states):
    async def talk(request):
        if frames is None:
            raise web.HTTPUnauthorized
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        for frame in frames:
            await (socket.send_str if isinstance(frame, str) else socket.send_bytes)(frame)
        await socket.close()
        return socket

    app, seen = web.Application(), asyncio.Queue()
    app.router.add_get(SOCKET_PATH, talk)
    server = await aiohttp_server(app)
    link = HubLink(
        hass, f"http://127.0.0.1:{server.port}", "token", "EUR", receive, lambda: seen.put_nowait(link.state)
    )
    running = asyncio.create_task(link.async_run())
    assert [await seen.get() for _ in states] == states
    running.cancel()
    await asyncio.wait([running])
