"""Quicker equivalents of what the test plugin and freezegun do on every move of the clock."""

import time
from datetime import timedelta
from unittest.mock import patch

import freezegun.api
from homeassistant.helpers import event
from homeassistant.util import dt as dt_util
from homeassistant.util.async_ import get_scheduled_timer_handles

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


def native_arithmetic():
    """Python keeps the subclass of a datetime in sums, so freezegun need not build each result a second time."""
    real = freezegun.api.real_datetime
    return patch.multiple(freezegun.api.FakeDatetime, __add__=real.__add__, __sub__=real.__sub__)
