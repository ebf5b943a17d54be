"""One member's connection: what it may send, and a bounded queue of what it is sent."""

import asyncio
from collections import deque
from contextlib import suppress
from time import monotonic

from aiohttp import web

from solver_core.market.messages import Goodbye

from .members import Member

MOST_QUEUED = 64
CLOSE_SECONDS = 5


class TokenBucket:
    """A token bucket."""

    __slots__ = ("_at", "_burst", "_left", "_per_second")

    def __init__(self, burst: float, per_second: float) -> None:
        self._burst, self._per_second, self._left, self._at = burst, per_second, burst, monotonic()

    @property
    def left(self) -> float:
        """What may be spent now."""
        now = monotonic()
        self._left, self._at = min(self._left + (now - self._at) * self._per_second, self._burst), now
        return self._left

    def spend(self, cost: float = 1) -> bool:
        """Take something out, if there is enough."""
        if self.left < cost:
            return False
        self._left -= cost
        return True

    def refund(self) -> None:
        """Put one back, for an answer that is asked for."""
        self._left += 1


class Peer:
    """A member's websocket. Sending only queues, so a member that does not read holds up nobody else."""

    def __init__(
        self, member: Member, token_hash: bytes, request: web.Request, socket: web.WebSocketResponse, rate: TokenBucket
    ) -> None:
        self.member, self.token_hash, self.rate = member, token_hash, rate
        self._socket, self._transport = socket, request.transport
        self._queue: deque[str] = deque()
        self._writer: asyncio.Task[None] | None = None
        self._closer: asyncio.Task[None] | None = None

    @property
    def is_closing(self) -> bool:
        """Whether the hub has begun to close it."""
        return self._closer is not None

    def send(self, text: str) -> None:
        """Queue a message."""
        if len(self._queue) >= MOST_QUEUED:
            self.close(Goodbye.TOO_SLOW)
        if not self.is_closing:
            self._queue.append(text)
            if self._writer is None or self._writer.done():
                self._writer = asyncio.create_task(self._write())

    def ask(self, text: str) -> None:
        """Queue a message whose answer does not count towards the member's rate."""
        self.rate.refund()
        self.send(text)

    def close(self, code: int) -> asyncio.Task[None]:
        """Send a close frame, and abort the connection if the member does not answer in time."""
        if self._closer is None:
            self._queue.clear()
            self._closer = asyncio.create_task(self._close(code))
        return self._closer

    async def _write(self) -> None:
        with suppress(ConnectionError):
            while self._queue:
                await self._socket.send_str(self._queue.popleft())

    async def _close(self, code: int) -> None:
        try:
            await asyncio.wait_for(self._socket.close(code=code), CLOSE_SECONDS)
        except TimeoutError:
            if self._transport:
                self._transport.abort()
        if self._writer:
            self._writer.cancel()
