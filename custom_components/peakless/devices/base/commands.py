"""Sends one device's commands, one after another."""

import asyncio
from collections.abc import Awaitable, Callable

from homeassistant.core import callback

from ...common.lifecycle import Lifecycle
from ...storage.home_store import HomeStore


class CommandQueue:
    """The home is stored before each command, so that a crash leaves a record of why it was sent."""

    def __init__(self, key: str, lifecycle: Lifecycle, store: HomeStore) -> None:
        self._key, self._lifecycle, self._store = key, lifecycle, store
        self._sending = asyncio.Lock()

    @callback
    def async_add(self, send: Callable[[], Awaitable[None]], what: str) -> None:
        """Send a command after those before it. `what` names its task."""
        self._lifecycle.async_spawn(self._async_send(send), f"{what} {self._key}", eager=False)

    async def _async_send(self, send: Callable[[], Awaitable[None]]) -> None:
        async with self._sending:
            await self._store.async_save()
            await send()
