"""Handing devices back, one after another, so that not everything starts in the same instant."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import suppress

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event

from ..issues import LEFT_BEHIND, Issue, async_set_issue
from ..solver_core.control import Outcome
from ..solver_core.control.relay import QUICK_TRIES, RETRY, SLOW_RETRY
from ..storage import Handback, Owed
from ..words import say
from .actions import async_run_actions
from .hardware import async_switch, position_of

READ_BACK_SECONDS = 8


class Releases:
    """The switches that still have to reach their released position, and the settings still to be put back."""

    def __init__(self, hass: HomeAssistant, pending: Owed, on_change: Callable[[], None] = lambda: None) -> None:
        self.pending = pending
        self._hass, self._on_change = hass, on_change
        self._tries = 0
        self._next_try: float | None = None
        self._lock = asyncio.Lock()

    @callback
    def async_add(self, key: str, owed: bool | Handback) -> None:
        """Have a switch or a subentry's device released."""
        self.pending[key] = owed
        self._tries, self._next_try = 0, None
        self._on_change()

    @callback
    def async_discard(self, key: str) -> None:
        """Forget what is released, or is ours again."""
        if self.pending.pop(key, None) is not None:
            for issue in LEFT_BEHIND:
                async_set_issue(self._hass, issue, key, active=False)
            self._on_change()

    @callback
    def async_is_due(self) -> bool:
        """Forget the switches that have got there since the last try, and tell whether it is time for another."""
        if self._next_try is None or self._lock.locked():
            return bool(self.pending) and self._next_try is None
        for switch in [switch for switch, on in self.pending.items() if position_of(self._hass, switch) is on]:
            self.async_discard(switch)
        return bool(self.pending) and self._next_try <= self._hass.loop.time()

    async def async_try(self) -> None:
        """Try each device once, and raise a repair for those that keep failing."""
        self._tries += 1
        self._next_try = self._hass.loop.time() + (RETRY if self._tries < QUICK_TRIES else SLOW_RETRY).total_seconds()
        async with self._lock:
            for key in list(self.pending):
                await self._async_try_one(key)
        for key, owed in self.pending.items() if self._tries >= QUICK_TRIES else ():
            if isinstance(owed, bool):
                position = say(self._hass, "position.on" if owed else "position.off")
                async_set_issue(self._hass, Issue.NOT_RELEASED, key, active=True, entity=key, position=position)
            else:
                async_set_issue(self._hass, Issue.NOT_HANDED_BACK, key, active=True, name=owed["name"])

    async def async_try_at_once(self, keys: Iterable[str]) -> None:
        """Try some devices side by side, since Home Assistant waits only 20 seconds when it stops."""
        await asyncio.gather(*(self._async_try_one(key) for key in keys))

    async def async_last_try(self) -> None:
        """Make all the quick tries now, since nothing will be left running to make them later."""
        self._tries = 0
        while self.pending and self._tries < QUICK_TRIES:
            await self.async_try()

    async def _async_try_one(self, key: str) -> None:
        if (owed := self.pending.get(key)) is None:
            return
        if isinstance(owed, bool):
            is_done = await self._async_release(key, on=owed)
        else:
            what = f"Releasing {owed['name']}"
            outcome = await async_run_actions(self._hass, what, owed["actions"], owed["variables"], is_last_try=True)
            is_done = outcome is Outcome.SENT
        if is_done:
            self.async_discard(key)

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
