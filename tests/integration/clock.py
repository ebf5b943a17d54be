"""Quicker equivalents of what the test plugin and freezegun do on every move of the clock."""

import asyncio
import calendar
import time
from collections.abc import Hashable
from contextlib import contextmanager
from datetime import timedelta
from functools import lru_cache
from unittest.mock import patch

import freezegun.api
from homeassistant.helpers import event
from homeassistant.util import dt as dt_util
from homeassistant.util.async_ import get_scheduled_timer_handles
from pytest_homeassistant_custom_component import patch_time

RESOLUTION = time.get_clock_info("monotonic").resolution


def run_due_timers(loop):
    """As the plugin's `async_fire_time_changed`, which makes two mocks for each timer and reads the clock twice."""
    # Home Assistant spreads its timers over the first half of a second.
    now = dt_util.utcnow() + timedelta(microseconds=event.RANDOM_MICROSECOND_MAX)
    timestamp = now.timestamp()
    ahead, loop_time = timestamp - time.time(), loop.time() + RESOLUTION
    with patch.multiple(event, time_tracker_utcnow=lambda: now, time_tracker_timestamp=lambda: timestamp):
        for timer in list(get_scheduled_timer_handles(loop)):
            if not timer.cancelled() and ahead >= timer.when() - loop_time:
                timer._run()  # noqa: SLF001
                timer.cancel()


@contextmanager
def quick_freezegun():
    """Keep freezegun's answers, and spare it most of the work. Enter this before the clock is frozen."""
    api, fake = freezegun.api, patch_time.HAFakeDatetime
    real = api.real_datetime
    slow_time, slow_monotonic, slow_now = api.fake_time, api.fake_monotonic, fake.now

    @lru_cache(1)
    def seconds_of(moment):
        return calendar.timegm(moment.timetuple()) + moment.microsecond / 1e6

    @lru_cache(4)
    def now_at(_moment, _offset, tz):
        return slow_now(tz)

    # freezegun searches the stack for callers that are to see the real time. None of them runs in an event loop.
    def fake_time():
        if is_frozen_in_a_loop():
            return seconds_of(api.freeze_factories[-1]())
        return slow_time() if is_frozen() else api.real_time()

    def fake_monotonic():
        if is_frozen_in_a_loop():
            return seconds_of(api.freeze_factories[-1]())
        return slow_monotonic() if is_frozen() else api.real_monotonic()

    def is_frozen():
        """Tell whether a test has frozen the clock. The first entry is the one below, which follows the real time."""
        return len(api.freeze_factories) > 1

    def is_frozen_in_a_loop():
        return is_frozen() and asyncio._get_running_loop()  # noqa: SLF001

    def now(tz=None):
        is_known = is_frozen_in_a_loop() and isinstance(tz, Hashable)
        return now_at(api.freeze_factories[-1](), api.tz_offsets[-1], tz) if is_known else slow_now(tz)

    def new(_cls, *fields, **named):
        return real(*fields, **named)

    with (
        patch.multiple(api, fake_time=fake_time, fake_monotonic=fake_monotonic),
        # Only the class has to be fake. Real instances are what a home has, and reckon several times as fast.
        patch.object(fake, "__new__", staticmethod(new)),
        patch.object(fake, "now", staticmethod(now)),
        # A module is searched for clocks again when it has gained a name.
        patch.object(patch_time, "ha_get_module_attributes_hash", _size_of),
        # Only the outermost freeze searches the thousands of modules, so the tests' own need not.
        freezegun.freeze_time(tick=True),
    ):
        yield


def _size_of(module):
    return id(module), len(getattr(module, "__dict__", ()))
