"""The tasks and listeners of a running home, which all end when it stops."""

import asyncio
from collections.abc import Callable, Coroutine
from contextlib import ExitStack
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN


class Lifecycle:
    """A home stops before its entry is unloaded, and at a shutdown the entry never is."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass, self._entry = hass, entry
        self._tasks: set[asyncio.Task[None]] = set()
        self._on_halt = ExitStack()

    @callback
    def async_spawn(self, work: Coroutine[Any, Any, None], name: str, *, eager: bool = True) -> asyncio.Task[None]:
        """Start work that ends when the home stops."""
        task = self._entry.async_create_background_task(self._hass, work, f"{DOMAIN} {name}", eager_start=eager)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return task

    @callback
    def async_on_halt(self, undo: Callable[[], None]) -> None:
        """Have a listener removed when the home stops."""
        self._on_halt.callback(undo)

    @callback
    def async_halt(self) -> None:
        """Remove the listeners, and cancel the tasks."""
        self._on_halt.close()
        for task in self._tasks:
            task.cancel()

    async def async_wait(self) -> None:
        """Return once the tasks have ended."""
        if self._tasks:
            await asyncio.wait(self._tasks)
