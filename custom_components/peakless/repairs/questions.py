"""Raises a repair for each setting that only the owner knows, and has not given yet."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from ..devices.tank.mixing_valve import async_ask_for_mixing_valves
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
    async_ask_for_mixing_valves(hass, entry)
    async_ask_for_own_contract(hass, entry)
