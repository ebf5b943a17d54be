"""The quick clock, which answers in the event loop, against freezegun's own, which answers in threads."""

import time
from datetime import UTC, datetime, timedelta

import pytest

from .house import BERLIN


@pytest.mark.parametrize("moment", ["2027-01-11T21:00:00.293539", "2027-10-31T00:30:00", "2027-10-31T01:30:00"])
async def test_the_loop_and_its_threads_see_the_same_time(house, moment):
    def read():
        local = datetime.now(BERLIN)
        return time.time(), time.monotonic(), local.isoformat(), local.fold, local.astimezone(UTC).isoformat()

    def deep_in_a_thread(depth=5):
        """Near the foot of a thread's stack, freezegun tells the real time."""
        return deep_in_a_thread(depth - 1) if depth else read()

    for seconds in (0, 0.25):
        house.jump(now := datetime.fromisoformat(f"{moment}Z") + timedelta(seconds=seconds))
        assert read() == await house.hass.async_add_executor_job(deep_in_a_thread)
        assert read()[-1] == now.isoformat()
