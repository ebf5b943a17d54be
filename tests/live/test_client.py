"""The demo's client, against a server whose tokens expire at once."""

from types import SimpleNamespace

import aiohttp
from aiohttp import web
from aiohttp.test_utils import TestServer as Server

from peakless.demo.client import Client


async def test_a_token_is_renewed_before_the_server_has_to_refuse_it():
    issued = []

    async def token(_):
        issued.append(f"token {len(issued)}")
        return web.json_response({"access_token": issued[-1], "refresh_token": "again", "expires_in": 0})

    async def echo(request):
        return web.json_response({"state": "RUNNING", "auth_code": "code", "as": request.headers.get("Authorization")})

    app = web.Application()
    app.add_routes([web.post("/auth/token", token), web.route("*", "/api/{rest:.*}", echo)])
    async with Server(app) as server, aiohttp.ClientSession() as session:
        client = Client(session, SimpleNamespace(url=f"http://127.0.0.1:{server.port}", exit_code=None))
        await client.onboard("demo", "secret")
        before = len(issued)
        assert (await client.call("GET", "/api/states"))["as"] == f"Bearer token {before}"
