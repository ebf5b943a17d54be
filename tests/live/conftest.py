import fcntl
import socket
import struct
from importlib.util import find_spec

import pytest

from .browser import launch

SET_INTERFACE_FLAGS, UP = 0x8914, 1


@pytest.fixture(scope="session", autouse=True)
def only_loopback():
    """A live Home Assistant runs only in a network namespace that has nothing else."""
    if not find_spec("hass_frontend"):
        pytest.skip("needs the live environment; use scripts/test tests/live")
    if [name for _, name in socket.if_nameindex() if name != "lo" and is_up(name)]:
        pytest.skip("needs a network namespace of its own, which scripts/test makes with unshare on Linux")
    if not is_up("lo"):
        with socket.socket() as control:
            fcntl.ioctl(control, SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", UP))


@pytest.fixture
async def browser():
    """A Chromium to open pages in with `logged_in`."""
    async with launch() as chromium:
        yield chromium


def is_up(interface):
    try:
        with socket.socket() as control:
            reply = fcntl.ioctl(control, SET_INTERFACE_FLAGS - 1, struct.pack("16sH22x", interface.encode(), 0))
    except OSError:
        return True
    return bool(struct.unpack("16sH22x", reply)[1] & UP)
