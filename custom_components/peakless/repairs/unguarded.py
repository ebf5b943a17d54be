"""Asks for the main fuse once the devices that Peakless may start together could overload a small connection."""

from homeassistant.core import HomeAssistant, callback

from ..common.issues import Issue, async_set_issue
from ..home import PeaklessConfigEntry

SMALL_CONNECTION_KW = 8.0
"""One phase of 35 A."""


@callback
def async_ask_for_fuse(hass: HomeAssistant, entry: PeaklessConfigEntry) -> None:
    """Raise the repair. One large device alone needs none: it ran on this connection before Peakless did."""
    home = entry.runtime_data
    powers_kw = [each.device.started_kw for each in home.loop.controlled.values() if each.device.started_kw]
    may_overload = len(powers_kw) > 1 and sum(powers_kw) > SMALL_CONNECTION_KW
    is_unknown = home.loop.home.most_import_kw is None
    async_set_issue(hass, Issue.ASK_FUSE, active=may_overload and is_unknown, power=f"{sum(powers_kw):.0f}")
