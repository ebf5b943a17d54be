"""Time that passes only when it is told to, and a wall clock that can be wrong while the monotonic one is not."""

import asyncio
import heapq
import selectors
import sys
import time
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from itertools import count
from unittest.mock import patch
from zoneinfo import ZoneInfo

from homeassistant.util import dt as dt_util

from peakless.hub import peer

BERLIN = ZoneInfo("Europe/Berlin")
SECOND, MINUTE, HOUR, DAY = timedelta(seconds=1), timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
NO_TIME = timedelta()
MOST_TURNS = 10_000


class _Selector(selectors.DefaultSelector):
    """Never waits. What is sent over loopback is there at once, so a loop that would wait has run out of work."""

    idle, turns = None, 0

    def select(self, timeout=None):
        events, self.turns = super().select(0), self.turns + 1
        if not events and timeout != 0:
            self.idle.set_result(None)
        elif self.turns == MOST_TURNS:
            self.idle.set_exception(RuntimeError("the event loop does not come to rest"))
        return events


class Loop(asyncio.SelectorEventLoop):
    """It has no threads, so that a seed always gives the same run."""

    def __init__(self):
        self.seconds = 1000
        super().__init__(_Selector())

    def time(self):
        return self.seconds

    def run_in_executor(self, executor, work, *arguments):
        future = self.create_future()

        def run():
            if not future.cancelled():
                try:
                    future.set_result(work(*arguments))
                except Exception as error:  # noqa: BLE001 - it is the caller's
                    future.set_exception(error)

        self.call_soon(run)
        return future

    def settled(self):
        """Return a future that is done when all that is left waits for the clock."""
        self._selector.idle, self._selector.turns = self.create_future(), 0
        return self._selector.idle


class Clock:
    """`now` is the true time, in whole seconds. The server's clock is ahead of that by `error`."""

    def __init__(self, now):
        self.now, self.error = now, NO_TIME
        self._loop = asyncio.get_running_loop()
        self._alarms, self._order = [], count()

    @property
    def wall(self):
        return self.now + self.error

    @property
    def local(self):
        return self.now.astimezone(BERLIN)

    @property
    def next_alarm(self):
        return self._alarms[0][0] if self._alarms else self.now + DAY

    def timestamp(self):
        return self.now.timestamp()

    def advance(self, length):
        """Let time pass. Each timer that has come due fires once, as on a machine that was busy meanwhile."""
        self.now += length
        self._loop.seconds += length // SECOND

    def ring(self):
        """Wake those whose time has come, and tell whether there were any."""
        is_due = self.next_alarm <= self.now
        while self.next_alarm <= self.now:
            if not (alarm := heapq.heappop(self._alarms)[-1]).done():
                alarm.set_result(None)
        return is_due

    async def sleep(self, length):
        alarm = self._loop.create_future()
        heapq.heappush(self._alarms, (self.now + max(length // SECOND, 1) * SECOND, next(self._order), alarm))
        await alarm

    async def until(self, moment):
        await self.sleep(moment - self.now)

    @contextmanager
    def installed(self):
        """Be the wall clock of Home Assistant, and the one by which the hub limits a member's rate."""

        def utcnow():
            return self.now + self.error

        def timestamp():
            return (self.now + self.error).timestamp()

        def now(time_zone=None):
            return utcnow().astimezone(time_zone or dt_util.get_default_time_zone())

        stand_ins = {id(time.time): timestamp, id(dt_util.utcnow): utcnow, id(dt_util.now): now}
        modules = [time, *(each for name, each in sys.modules.items() if name.startswith("homeassistant."))]
        with ExitStack() as stack:
            stack.enter_context(patch.object(peer, "monotonic", self._loop.time))
            # Many modules have imported a clock under a name of their own.
            for module in modules:
                for name in [name for name, each in vars(module).items() if id(each) in stand_ins]:
                    stack.enter_context(patch.object(module, name, stand_ins[id(getattr(module, name))]))
            yield self
