"""Handing switches back, one after another, so that not everything starts in the same instant."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util import dt as dt_util

from ..issues import Issue, async_set_issue
from ..solver_core.control.relay import QUICK_TRIES, RETRY, SLOW_RETRY
from .hardware import async_switch, position_of

READ_BACK_SECONDS = 8


class Releases:
    """The switches that still have to reach their released position."""

    def __init__(
        self, hass: HomeAssistant, pending: dict[str, bool], on_change: Callable[[], None] = lambda: None
    ) -> None:
        self.pending = pending
        self._hass, self._on_change = hass, on_change
        self._tries = 0
        self._next_try: datetime | None = None
        self._lock = asyncio.Lock()

    @callback
    def async_add(self, switch: str, *, on: bool) -> None:
        """Have a switch released."""
        self.pending[switch] = on
        self._tries, self._next_try = 0, None
        self._on_change()

    @callback
    def async_discard(self, switch: str) -> None:
        """Forget a switch that is released, or that is ours again."""
        if self.pending.pop(switch, None) is not None:
            async_set_issue(self._hass, Issue.NOT_RELEASED, switch, active=False)
            self._on_change()

    @callback
    def async_is_due(self) -> bool:
        """Forget the switches that have got there since the last try, and tell whether it is time for another."""
        if self._next_try is None or self._lock.locked():
            return bool(self.pending) and self._next_try is None
        for switch in [switch for switch, on in self.pending.items() if position_of(self._hass, switch) is on]:
            self.async_discard(switch)
        return bool(self.pending) and self._next_try <= dt_util.utcnow()

    async def async_try(self) -> None:
        """Try each switch once, and raise a repair for those that keep failing."""
        self._tries += 1
        self._next_try = dt_util.utcnow() + (RETRY if self._tries < QUICK_TRIES else SLOW_RETRY)
        async with self._lock:
            for switch in list(self.pending):
                if switch in self.pending and await self._async_release(switch, on=self.pending[switch]):
                    self.async_discard(switch)
        if self._tries >= QUICK_TRIES:
            for switch, on in self.pending.items():
                async_set_issue(
                    self._hass, Issue.NOT_RELEASED, switch, active=True, entity=switch, position="on" if on else "off"
                )

    async def async_last_try(self) -> None:
        """Make all the quick tries now, since nothing will be left running to make them later."""
        self._tries = 0
        while self.pending and self._tries < QUICK_TRIES:
            await self.async_try()

    async def _async_release(self, switch: str, *, on: bool) -> bool:
        hass, obeyed = self._hass, asyncio.Event()
        if position_of(hass, switch) is None:
            return False

        @callback
        def check(event: object = None) -> None:
            if position_of(hass, switch) is on:
                obeyed.set()

        # The command goes out even if the switch looks right, since an opposite one may still be on its way.
        await async_switch(hass, switch, on=on)
        check()
        unsubscribe = async_track_state_change_event(hass, switch, check)
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(READ_BACK_SECONDS):
                    await obeyed.wait()
        finally:
            unsubscribe()
        return obeyed.is_set()
