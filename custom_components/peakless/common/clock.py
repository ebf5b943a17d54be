"""The time by which a home decides. The wall clock may be set at any moment, as on a computer that has none."""

from asyncio import TimerHandle
from collections.abc import Callable
from datetime import datetime, timedelta, tzinfo

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ..solver_core.control.context import BLIND

TICK_SECONDS, LATE_SECONDS = 5, 0.1
"""A tick comes just after its second, so that the first of a slot is never too early for it."""
LEAST_BACK, LEAST_AHEAD = timedelta(seconds=10), BLIND
"""The smallest steps that count as a jump. A smaller one ahead is like a moment in which the computer was busy."""


class Clock:
    """The wall clock, compared with the monotonic one in order to notice when it is set.

    `now` leaves a jump out until `take_jump` is called, so that stored times can be shifted in the same moment.
    `on_jump` is called soon after one is noticed, since the times on new readings go by the wall clock already.
    """

    def __init__(self, hass: HomeAssistant) -> None:
        self.on_jump: Callable[[], None] = lambda: None
        self._loop = hass.loop
        self._zero = self._zero_at(dt_util.utcnow())

    @property
    def zone(self) -> tzinfo:
        """Home Assistant's time zone, which its owner may change at any time."""
        return dt_util.get_default_time_zone()

    def now(self) -> datetime:
        """Return the time, without a jump that has not been taken yet."""
        zero = self._zero_at(now := dt_util.utcnow())
        if jump := self._jump(zero):
            self._loop.call_soon(self.on_jump)
        else:
            # A small step is accepted, so that several do not add up to a jump.
            self._zero = zero
        return now - jump

    def take_jump(self) -> timedelta:
        """Go over to the wall clock, and return by how much that has been set since the last call."""
        zero = self._zero_at(dt_util.utcnow())
        jump, self._zero = self._jump(zero), zero
        return jump

    def _zero_at(self, now: datetime) -> float:
        return now.timestamp() - self._loop.time()

    def _jump(self, zero: float) -> timedelta:
        jump = timedelta(seconds=zero - self._zero)
        return timedelta() if -LEAST_BACK < jump < LEAST_AHEAD else jump


@callback
def async_track_ticks(hass: HomeAssistant, action: Callable[[], None]) -> CALLBACK_TYPE:
    """Call an action every few seconds. Home Assistant's time patterns would wait for a clock that is set back."""
    timer: TimerHandle

    def next_tick() -> TimerHandle:
        return hass.loop.call_later(TICK_SECONDS - dt_util.utcnow().timestamp() % TICK_SECONDS + LATE_SECONDS, tick)

    def tick() -> None:
        nonlocal timer
        timer = next_tick()
        action()

    def cancel() -> None:
        timer.cancel()

    timer = next_tick()
    return cancel
