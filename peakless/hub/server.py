"""Puts the exchange, its API and the web page on a port."""

import asyncio
import ssl
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from aiohttp import web

from solver_core.market.messages import MOST_MESSAGE_BYTES

from .api import Api
from .database import Database, HubError
from .database_worker import Clock
from .exchange import Exchange
from .page import Page

BACKLOG = 4096
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Listening:
    """Where a hub is reached."""

    host: str = "127.0.0.1"
    port: int = 8765
    """0 takes any free one."""
    tls: ssl.SSLContext | None = None
    is_behind_proxy: bool = False


@dataclass(frozen=True)
class Hub:
    """A running hub."""

    url: str
    exchange: Exchange


def _now() -> datetime:
    return datetime.now(UTC)


@asynccontextmanager
async def serving(
    database: Database, where: Listening, clock: Clock = _now, *, is_driven: bool = False
) -> AsyncIterator[Hub]:
    """Run a hub for as long as the block lasts. With `is_driven`, the caller holds the auctions and settles."""
    exchange = Exchange(database, clock)
    app = web.Application(client_max_size=MOST_MESSAGE_BYTES)
    app.add_routes([*Api(exchange).routes, *Page(exchange, is_secure=bool(where.tls or where.is_behind_proxy)).routes])
    app.on_response_prepare.append(_add_headers)
    app.on_shutdown.append(lambda _: exchange.close())
    # An access log would hold the page keys. No home compresses, and a small body could unpack to any size.
    runner = web.AppRunner(app, access_log=None, auto_decompress=False, keepalive_timeout=30, shutdown_timeout=5)
    async with AsyncExitStack() as stack:
        stack.push_async_callback(exchange.db_worker.close)
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        try:
            await web.TCPSite(runner, where.host, where.port, ssl_context=where.tls, backlog=BACKLOG).start()
        except OSError as error:
            cause = error.strerror or error
            raise HubError(
                f"cannot listen on {where.host}, port {where.port} ({cause}); see --host and --port"
            ) from None
        # Once the runner shuts down it reads no more, and would wait in vain for each member's goodbye.
        stack.push_async_callback(exchange.close)
        if not is_driven:
            stack.push_async_callback(_cancel, asyncio.create_task(exchange.run()))
        host = f"[{where.host}]" if ":" in where.host else where.host
        yield Hub(f"{'https' if where.tls else 'http'}://{host}:{runner.addresses[0][1]}", exchange)


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


async def _cancel(task: asyncio.Task[None]) -> None:
    task.cancel()
    with suppress(asyncio.CancelledError):
        await task
