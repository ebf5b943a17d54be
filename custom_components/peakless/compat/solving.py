"""The one thread that solves, which keeps down the memory that solves leave behind.

Home Assistant's executor picks any of its threads, and Python's own would hold up a shutdown until a solve has ended.
So this leans on the class of Home Assistant's executor, which interrupts its threads, and on glibc's `malloc_trim`.
"""

import asyncio
import ctypes
import sys
from collections.abc import Callable
from concurrent.futures import Executor

from homeassistant.const import EVENT_HOMEASSISTANT_CLOSE
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers.singleton import singleton
from homeassistant.util.executor import InterruptibleThreadPoolExecutor

from ..const import DOMAIN

_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
"""Only glibc has it, and would otherwise keep the tens of megabytes that HiGHS's search has freed."""


@callback
def async_solve[T](hass: HomeAssistant, work: Callable[[], T]) -> asyncio.Future[T]:
    """Start a solve, after any that is under way."""
    return hass.loop.run_in_executor(_thread(hass), _solved, work)


@singleton(f"{DOMAIN}_thread")
def _thread(hass: HomeAssistant) -> Executor:
    """Make the thread. Allocators keep freed memory by thread, so each of Home Assistant's would come to hold some."""
    executor = InterruptibleThreadPoolExecutor(max_workers=1, thread_name_prefix=DOMAIN)

    async def end(event: Event) -> None:
        await hass.async_add_executor_job(executor.shutdown)

    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_CLOSE, end)
    return executor


def _solved[T](work: Callable[[], T]) -> T:
    try:
        return work()
    finally:
        if _TRIM:
            _TRIM(0)
