"""Holds back what is being typed into an entity, until it has stayed the same for a moment.

Home Assistant sends each value on the way: 23:00 before 23:45, and 10 PM before 10 AM. Acting on one of those could
start a machine, or warn of a deadline that nobody has set. The newest value is shown and stored at once.
"""

import asyncio
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers.event import async_call_later

SETTLE_SECONDS = 15
LONGEST_SECONDS = 120
"""An automation that keeps changing a value is followed this often."""


class Settling:
    """One device's values that are not in force yet. `on_settled` is given the typed deadline, if there is one."""

    def __init__(self, hass: HomeAssistant, on_settled: Callable[[datetime | None], None]) -> None:
        self.deadline: datetime | None = None
        """One that has been typed for the next run alone, such as a car's departure."""
        self._hass, self._on_settled = hass, on_settled
        self._keys: set[str] = set()
        self._began_at: float | None = None
        self._cancel_timer: CALLBACK_TYPE | None = None
        self._is_settled = asyncio.Event()
        self._is_settled.set()

    def in_force(self, stored: Mapping[str, Any], before: Mapping[str, Any]) -> Mapping[str, Any]:
        """Return the stored settings, with those that are still being typed as they were before."""
        return {**stored, **{key: before[key] for key in self._keys}}

    @callback
    def async_hold_setting(self, key: str) -> None:
        """Keep a setting as it is in force now, whatever is stored for it next."""
        self._keys.add(key)
        self._async_restart()

    @callback
    def async_hold_deadline(self, deadline: datetime) -> None:
        """Keep a deadline until it has settled."""
        self.deadline = deadline
        self._async_restart()

    @callback
    def async_settle(self, _now: datetime | None = None) -> None:
        """Put all into force now. Whoever goes on to ask the device for something has finished typing."""
        if self._is_settled.is_set():
            return
        deadline, self.deadline = self.deadline, None
        self._keys.clear()
        self.async_stop()
        self._on_settled(deadline)

    @callback
    def async_stop(self) -> None:
        """Stop waiting. What is held stays, so that it is stored and is in force after the next start."""
        if self._cancel_timer is not None:
            self._cancel_timer()
        self._cancel_timer = self._began_at = None
        self._is_settled.set()

    async def async_wait(self) -> None:
        """Return when nothing is being typed."""
        await self._is_settled.wait()

    @callback
    def _async_restart(self) -> None:
        now = self._hass.loop.time()
        if self._began_at is None:
            self._began_at = now
        if self._cancel_timer is not None:
            self._cancel_timer()
        self._is_settled.clear()
        seconds = min(SETTLE_SECONDS, self._began_at + LONGEST_SECONDS - now)
        self._cancel_timer = async_call_later(self._hass, seconds, self.async_settle)
