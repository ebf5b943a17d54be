"""The addresses that homes use: to join, to check a token, and for the websocket."""

import logging
import sqlite3
from collections import defaultdict
from functools import lru_cache
from http import HTTPStatus

from aiohttp import WSCloseCode, WSMsgType, web

from solver_core.market import wire
from solver_core.market.messages import (
    JOIN_PATH,
    MEMBERSHIP_PATH,
    MOST_MESSAGE_BYTES,
    SOCKET_PATH,
    Goodbye,
    Join,
    JoinError,
)

from . import members
from .credentials import SecretKind, hashed
from .exchange import Exchange
from .members import Member
from .peer import Peer, TokenBucket

_LOGGER = logging.getLogger(__name__)

MESSAGES_AT_ONCE, MESSAGES_PER_SECOND = 200, 1.0
CONNECTING_COSTS = 10
WRONG_CODES_AT_ONCE, WRONG_CODES_PER_SECOND = 10, 0.1
HEARTBEAT_SECONDS = 60


class Api:
    """The request handlers. Rate limits are kept by member, so that reconnecting does not reset them."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._rates: dict[int, TokenBucket] = defaultdict(lambda: TokenBucket(MESSAGES_AT_ONCE, MESSAGES_PER_SECOND))
        self._tries = lru_cache(1024)(lambda _address: TokenBucket(WRONG_CODES_AT_ONCE, WRONG_CODES_PER_SECOND))
        self.routes = [
            web.post(JOIN_PATH, self._join),
            web.get(MEMBERSHIP_PATH, self._check),
            web.get(SOCKET_PATH, self._socket),
        ]

    async def _join(self, request: web.Request) -> web.Response:
        exchange, tries = self._exchange, self._tries(request.remote)
        if tries.left < 1:
            return _refusal(HTTPStatus.TOO_MANY_REQUESTS, JoinError.TOO_MANY_TRIES, "wait a minute")
        try:
            joining = wire.read(await request.read(), [Join])
        except wire.WireError as error:
            return _refusal(HTTPStatus.BAD_REQUEST, JoinError.BAD_REQUEST, str(error))
        except (ConnectionError, web.RequestPayloadError):
            return _refusal(HTTPStatus.BAD_REQUEST, JoinError.BAD_REQUEST, "the request's body breaks off")
        if joining.currency != exchange.community.currency:
            return _refusal(HTTPStatus.CONFLICT, JoinError.OTHER_CURRENCY, exchange.community.currency)
        if (joined := await exchange.db_worker.do(members.join, joining.code, exchange.clock())) is None:
            tries.spend()
            return _refusal(HTTPStatus.FORBIDDEN, JoinError.BAD_CODE, "the code is wrong, used or expired")
        return web.json_response(text=wire.write(joined))

    async def _admit(self, request: web.Request) -> tuple[Member, bytes]:
        """Return the member that a request comes from, and its token's hash."""
        exchange, token = self._exchange, request.headers.get("Authorization", "").removeprefix("Bearer ")
        if (
            member := await exchange.db_worker.do(members.authenticate, SecretKind.TOKEN, token, exchange.clock())
        ) is None:
            raise web.HTTPUnauthorized(headers={"WWW-Authenticate": 'Bearer realm="peakless"'})
        if not self._rates[member.id].spend(CONNECTING_COSTS):
            raise web.HTTPTooManyRequests(headers={"Retry-After": str(CONNECTING_COSTS)})
        try:
            await exchange.db_worker.do(members.finish_joining, member.id)
        except sqlite3.Error as error:
            _LOGGER.error("The code of %s stays valid until it next connects: %s", member.name, error)
        return member, hashed(SecretKind.TOKEN, token)

    async def _check(self, request: web.Request) -> web.Response:
        await self._admit(request)
        return web.Response(status=HTTPStatus.NO_CONTENT)

    async def _socket(self, request: web.Request) -> web.StreamResponse:
        member, token_hash = await self._admit(request)
        exchange, rate = self._exchange, self._rates[member.id]
        socket = web.WebSocketResponse(max_msg_size=MOST_MESSAGE_BYTES, heartbeat=HEARTBEAT_SECONDS, compress=False)
        try:
            await socket.prepare(request)
        except ValueError:
            raise web.HTTPBadRequest(text="The websocket's handshake has characters beyond ASCII.") from None
        peer = Peer(member, token_hash, request, socket, rate)
        try:
            await exchange.enter(peer)
            async for message in socket:
                if peer.is_closing or message.type not in (WSMsgType.TEXT, WSMsgType.BINARY):
                    break
                if not rate.spend():
                    peer.close(Goodbye.TOO_FAST)
                    break
                await exchange.receive(peer, message.data)
        finally:
            exchange.leave(peer)
            await peer.close(WSCloseCode.OK)
        return socket


def _refusal(status: HTTPStatus, error: JoinError, detail: str) -> web.Response:
    return web.json_response({"error": error, "detail": detail}, status=status)
