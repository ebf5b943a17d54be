"""Handing devices back, one after another, and only as the connection has room."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util.hass_dict import HassKey

from ...common.hardware import async_switch, position_of
from ...common.issues import LEFT_BEHIND, Issue, async_set_issue
from ...common.words import say
from ...const import DOMAIN
from ...solver_core.control import ActionOutcome
from ...solver_core.control.devices.base.actuator import QUICK_TRIES, RETRY, SLOW_RETRY
from ...storage.files import Handback, Owed
from ..base.actions import async_run_actions
from .headroom import Headroom, ReleaseLoad

READ_BACK_SECONDS = 8
REPORT_WAIT_SECONDS = 600
LINGER_SECONDS = 24 * 3600
LINGERING: HassKey[tuple[ReleaseQueue, asyncio.Task[None]]] = HassKey(f"{DOMAIN}_lingering")
"""The releases that still wait for room after Peakless was disabled or removed."""


@dataclass
class _Progress:
    """How one release has gone so far. Its times are the event loop's."""

    tries: int = 0
    next_try: float = 0.0
    waits_since: float | None = None

    @property
    def is_new(self) -> bool:
        return not self.tries and self.waits_since is None


class ReleaseQueue:
    """The switches, setpoints and modes that still have to be put back."""

    def __init__(
        self, hass: HomeAssistant, pending: Owed, headroom: Headroom, on_change: Callable[[], None] = lambda: None
    ) -> None:
        self.pending = pending
        self._hass, self._headroom, self._on_change = hass, headroom, on_change
        self._progress: defaultdict[str, _Progress] = defaultdict(_Progress)
        self._lock = asyncio.Lock()

    @callback
    def async_add(self, key: str, owed: bool | Handback) -> None:
        """Have a switch or a subentry's device released."""
        self.pending[key] = owed
        self._progress.pop(key, None)
        self._on_change()

    @callback
    def async_discard(self, key: str) -> None:
        """Forget a release, because it is done or Peakless is in charge again, and withdraw its repairs."""
        if self.pending.pop(key, None) is not None:
            self._progress.pop(key, None)
            for issue in (*LEFT_BEHIND, Issue.AWAITS_ROOM):
                async_set_issue(self._hass, issue, key, active=False)
            self._on_change()

    @callback
    def async_is_due(self) -> bool:
        """Forget the switches that have got there since the last try, and tell whether it is time for another."""
        if any(self._progress[key].is_new for key in self.pending):
            return True
        if self._lock.locked():
            return False
        for key, owed in list(self.pending.items()):
            if isinstance(owed, bool) and position_of(self._hass, key) is owed:
                self.async_discard(key)
        return any(self._progress[key].next_try <= self._hass.loop.time() for key in self.pending)

    async def async_try(self) -> None:
        """Try each device that is due once, and raise a repair for those that keep failing."""
        async with self._lock:
            for key in self._in_order(self.pending):
                if key in self.pending and self._progress[key].next_try <= self._hass.loop.time():
                    await self._async_try_in_turn(key)

    async def async_try_at_once(self, keys: Iterable[str]) -> None:
        """Try some devices side by side, since Home Assistant waits only 20 seconds when it stops."""
        admitted = [key for key in self._in_order(keys) if self._async_admit(key)]
        await asyncio.gather(*map(self._async_try_one, admitted))

    async def async_last_try(self) -> None:
        """Make all the quick tries now, since Peakless will not be there to make them later.

        What has no room yet is reported, and waits for it in the background until its owner sees to it.
        """
        self._progress.clear()
        for _ in range(QUICK_TRIES):
            for key in self._in_order(self.pending):
                await self._async_try_in_turn(key)
        if waiting := self._waiting():
            for key in waiting:
                self._async_report_left_behind(key)
            task = self._hass.async_create_background_task(self._async_linger(), f"{DOMAIN} release")
            self._hass.data[LINGERING] = self, task

    async def _async_linger(self) -> None:
        """Keep trying what waits for room, for up to a day after the home has stopped."""
        with suppress(TimeoutError):
            async with asyncio.timeout(LINGER_SECONDS):
                while self._waiting():
                    await asyncio.sleep(RETRY.total_seconds())
                    if self.async_is_due():
                        await self.async_try()

    def _waiting(self) -> list[str]:
        return [key for key in self.pending if self._progress[key].waits_since is not None]

    def _added_load(self, key: str) -> ReleaseLoad | None:
        """Return the load that a release may switch on."""
        switches_off = self.pending.get(key) is False
        return None if switches_off else self._headroom.loads().get(key)

    def _in_order(self, keys: Iterable[str]) -> list[str]:
        """Put first what frees room or cannot wait. Then come the highest priority, and the smallest load."""

        def turn(key: str) -> tuple[bool, int, float]:
            load = self._added_load(key)
            if load is None or not load.can_wait or not load.added_kw:
                return False, 0, 0.0
            return True, -load.priority, load.added_kw

        return sorted(keys, key=turn)

    @callback
    def _async_admit(self, key: str) -> bool:
        load = self._added_load(key)
        return load is None or self._headroom.async_admit(load)

    async def _async_try_in_turn(self, key: str) -> None:
        """Try one release if the connection has room, and set when it is due again."""
        if self._is_taken_over(key):
            self.async_discard(key)
            return
        progress, now = self._progress[key], self._hass.loop.time()
        if not self._async_admit(key):
            progress.waits_since = progress.waits_since or now
            progress.next_try = now + RETRY.total_seconds()
            has_waited = now - progress.waits_since >= REPORT_WAIT_SECONDS
            async_set_issue(self._hass, Issue.AWAITS_ROOM, key, active=has_waited, name=self._name(key))
            return
        progress.tries += 1
        progress.waits_since = None
        pause = RETRY if progress.tries < QUICK_TRIES else SLOW_RETRY
        progress.next_try = now + pause.total_seconds()
        await self._async_try_one(key)
        if key in self.pending and progress.tries >= QUICK_TRIES:
            self._async_report_left_behind(key)

    def _is_taken_over(self, key: str) -> bool:
        load = self._added_load(key)
        return load is not None and load.setpoint is not None and load.setpoint.is_taken_over(self._hass)

    def _name(self, key: str) -> str:
        owed = self.pending[key]
        return key if isinstance(owed, bool) else owed["name"]

    @callback
    def _async_report_left_behind(self, key: str) -> None:
        owed = self.pending[key]
        if isinstance(owed, bool):
            position = say(self._hass, "position.on" if owed else "position.off")
            async_set_issue(self._hass, Issue.NOT_RELEASED, key, active=True, entity=key, position=position)
        else:
            async_set_issue(self._hass, Issue.NOT_HANDED_BACK, key, active=True, name=owed["name"])

    async def _async_try_one(self, key: str) -> None:
        if (owed := self.pending.get(key)) is None:
            return
        if isinstance(owed, bool):
            is_done = await self._async_release(key, on=owed)
        else:
            what = f"Releasing {owed['name']}"
            outcome = await async_run_actions(self._hass, what, owed["actions"], owed["variables"], is_last_try=True)
            is_done = outcome is ActionOutcome.SENT
        if is_done:
            self.async_discard(key)

    async def _async_release(self, switch: str, *, on: bool) -> bool:
        """Set a switch, and tell whether it has shown that position in time."""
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


@callback
def async_stop_lingering(hass: HomeAssistant) -> None:
    """End the wait for room that an unloaded home has left behind. Whoever calls this takes those releases over."""
    if lingering := hass.data.pop(LINGERING, None):
        _, task = lingering
        task.cancel()
