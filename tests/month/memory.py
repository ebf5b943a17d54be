"""How much memory the process has, and how much of it Peakless holds on to."""

import gc
import sys
from asyncio import AbstractEventLoop
from logging import Logger
from types import BuiltinFunctionType, FunctionType, ModuleType

import psutil

SHARED = (type, ModuleType, FunctionType, BuiltinFunctionType, Logger, AbstractEventLoop)
OTHERS = ("homeassistant.", "aiohttp.", "asyncio.", "_asyncio.", "tests.")


def rss_mb():
    return psutil.Process().memory_info().rss / 2**20


def retained_kb(home):
    """Return the size of all that can be reached from a home without passing through Home Assistant or code."""
    seen, waiting, size = {id(home)}, [home], 0
    while waiting:
        size += sys.getsizeof(each := waiting.pop())
        for other in gc.get_referents(each):
            is_own = not isinstance(other, SHARED) and not f"{type(other).__module__}.".startswith(OTHERS)
            if is_own and id(other) not in seen:
                seen.add(id(other))
                waiting.append(other)
    return size / 1024
