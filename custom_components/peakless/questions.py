"""Raises a repair for each setting that only the owner knows, and has not given yet."""

from collections.abc import Callable

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from .repairs.mixing_valve import async_ask_for_mixing_valves
from .unanswered import async_ask_unanswered
from .unguarded import async_ask_for_fuse
from .upgrade.chargers import async_lower_chargers
from .upgrade.community import async_ask_for_own_contract
from .upgrade.tariff import async_ask_about_tariff

QUESTIONS: list[Callable[[HomeAssistant, ConfigEntry], None]] = [
    # Each raises its repairs with `async_set_issue`.
    async_ask_about_tariff,
    async_lower_chargers,
    async_ask_unanswered,
    async_ask_for_fuse,
    async_ask_for_mixing_valves,
    async_ask_for_own_contract,
]


@callback
def async_ask_owner(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Ask what is still open. An answer changes the settings, and the reload that follows withdraws the repair."""
    for ask in QUESTIONS:
        ask(hass, entry)
