"""Starts a Home Assistant that stays on loopback, and away from people's real plugs.

Left alone it reaches out in ways that have no setting: `tplink` broadcasts, the resolver joins multicast DNS, and
the marketplace and the brand icons are fetched. It would also offer to set up what is plugged into USB.

This file is run by its path, so that Home Assistant cannot import anything from the checkout.
"""

import errno
import os
import sys
from typing import Any
from unittest.mock import patch

import kasa
from aiohttp import ThreadedResolver
from homeassistant import bootstrap
from homeassistant.__main__ import main
from yarl import URL

LOOPBACK = ("127.0.0.1", "::1", "localhost")


class _SystemResolver(ThreadedResolver):
    """Looks names up through Python's `socket` module, where `refuse_other_hosts` sees it."""

    real_close = ThreadedResolver.close


def refuse_other_hosts(event: str, arguments: tuple[Any, ...]) -> None:
    """As an audit hook, fail whatever names a host other than this one."""
    if event in ("socket.bind", "socket.connect", "socket.sendto", "socket.sendmsg"):
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
    elif event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    else:
        return
    if host is not None and host not in LOOPBACK:
        raise OSError(errno.ENETUNREACH, "The demo stays on loopback")


def redirect_clouds(url: str) -> None:
    """Point the libraries of Home Connect and Forecast.Solar at their simulations. Neither has a setting for that."""
    patch("aiohomeconnect.const.API_ENDPOINT", url).start()
    patch("forecast_solar.ForecastSolar._base_url", URL(url)).start()


def launch() -> int:
    """Run Home Assistant until it stops, and return its exit code."""
    sys.addaudithook(refuse_other_hosts)
    bootstrap.DEFAULT_INTEGRATIONS.discard("marketplace")
    if cloud_url := os.environ.get("PEAKLESS_DEMO_CLOUD"):
        redirect_clouds(cloud_url)
    with (
        patch("homeassistant.loader.async_get_usb", return_value=[]),
        patch("homeassistant.components.http.server.DEFAULT_BIND", [LOOPBACK[0]]),
        patch("homeassistant.helpers.aiohttp_client._async_make_resolver", lambda _: _SystemResolver()),
        patch("kasa.Discover.discover", return_value={}),
        # Without an answer over UDP, its config flow goes on to connect to the address that it was given.
        patch("kasa.Discover.discover_single", side_effect=kasa.TimeoutError),
    ):
        return main()


if __name__ == "__main__":
    sys.exit(launch())
