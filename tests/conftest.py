import asyncio.constants
import ctypes
import os
import platform
import traceback
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest
import typer.main
import typer.testing
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("deep", settings.get_profile("quick"), derandomize=False, max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

M_TOP_PAD, M_MMAP_THRESHOLD = -2, -3
MALLOC = {"MALLOC_TOP_PAD_": (M_TOP_PAD, 64 << 20), "MALLOC_MMAP_THRESHOLD_": (M_MMAP_THRESHOLD, 32 << 20)}


def pytest_configure():
    """Let glibc keep freed memory, here and in child processes, or each plan asks the kernel for its arrays anew."""
    if platform.libc_ver()[0] == "glibc":
        for variable, (option, size) in MALLOC.items():
            os.environ[variable] = str(size)
            ctypes.CDLL(None).mallopt(option, size)


def pytest_collection_modifyitems(items):
    """Begin with the simulated week, so that the others run beside it and not before it."""
    items.sort(key=lambda item: item.path.name != "test_week.py")


@pytest.fixture(autouse=True, scope="session")
def _commands_built_once():
    """Typer's test runner would build all commands from their signatures for each call."""
    with patch.object(typer.testing, "_get_command", cache(typer.main.get_command)):
        yield


@pytest.fixture(autouse=True, scope="session")
def _short_origins():
    """In debug mode asyncio notes the whole stack for each future, and nearly all of that is pytest's."""
    with pytest.MonkeyPatch.context() as patches:
        patches.setattr(traceback.extract_stack, "__defaults__", (None, asyncio.constants.DEBUG_STACK_DEPTH))
        yield


@pytest.fixture(scope="session")
def real_data():
    """The folder with the reference cases, real prices and recorded appliance cycles."""
    folder = os.environ.get("PEAKLESS_DATA")
    if not folder:
        pytest.skip("PEAKLESS_DATA does not name the folder with the real data")
    if not Path(folder, "data").is_dir():
        pytest.fail(f"PEAKLESS_DATA is {folder}, which has no data folder")
    return Path(folder).resolve()
