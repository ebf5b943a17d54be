"""A live Home Assistant runs only in a network namespace that has nothing but loopback."""

import fcntl
import socket
import struct

GET_FLAGS, SET_FLAGS, UP = 0x8913, 0x8914, 1
REQUEST = struct.Struct("16sH22x")


def enter_loopback() -> bool:
    """Bring loopback up and return True, unless any other interface is up."""
    if any(name != "lo" and _is_up(name) for _, name in socket.if_nameindex()):
        return False
    if not _is_up("lo"):
        with socket.socket() as control:
            fcntl.ioctl(control, SET_FLAGS, REQUEST.pack(b"lo", UP))
    return True


def _is_up(interface: str) -> bool:
    try:
        with socket.socket() as control:
            reply = fcntl.ioctl(control, GET_FLAGS, REQUEST.pack(interface.encode(), 0))
    except OSError:
        return True
    return bool(REQUEST.unpack(reply)[1] & UP)
