"""Raises a repair for each setting that only the owner knows, and has not given yet."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..common.settings import devices_of
from ..devices.registry import DEVICE_KINDS
from ..upgrade.community import async_ask_for_own_contract
from ..upgrade.tariff import async_ask_about_tariff
from ..upgrade.unanswered import async_ask_unanswered
from .unguarded import async_ask_for_fuse


@callback
def async_ask_owner(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Ask what is still open. An answer changes the settings, and the reload that follows withdraws the repair."""
    async_ask_about_tariff(hass, entry)
    async_ask_unanswered(hass, entry)
    async_ask_for_fuse(hass, entry)
    for subentry in devices_of(entry).values():
        if async_ask := DEVICE_KINDS[subentry.subentry_type].async_ask_owner:
            async_ask(hass, subentry)
    async_ask_for_own_contract(hass, entry)
