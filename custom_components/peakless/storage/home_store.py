"""Lets any part of a home have the home's file written, without knowing what else is in it."""

from collections.abc import Callable

from homeassistant.core import callback

from .files import StoredFile, StoredHome


class HomeStore:
    """The home's own file."""

    snapshot: Callable[[], StoredHome]
    """Gathers what is stored. It is set once all parts exist."""

    def __init__(self, file: StoredFile) -> None:
        self._file = file

    async def async_save(self) -> None:
        """Store the state now."""
        await self._file.async_save(self.snapshot())

    @callback
    def async_save_soon(self) -> None:
        """Store the state within a second."""
        self._file.async_delay_save(self._snapshot_later, 1)

    def _snapshot_later(self) -> StoredHome:
        return self.snapshot()
