from importlib.util import find_spec

import pytest

from benchmarks.live.loopback import enter_loopback

from .browser import launch


@pytest.fixture(scope="session", autouse=True)
def only_loopback():
    """A live Home Assistant runs only in a network namespace that has nothing else."""
    if not find_spec("hass_frontend"):
        pytest.skip("needs the live environment; use scripts/test tests/live")
    if not enter_loopback():
        pytest.skip("needs a network namespace of its own, which scripts/test makes with unshare on Linux")


@pytest.fixture
async def browser():
    """A Chromium to open pages in with `logged_in`."""
    async with launch() as chromium:
        yield chromium
