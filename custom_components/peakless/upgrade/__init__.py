"""Brings a config entry of version 1.1 up to 1.2, which has no default for what only the owner knows.

Each topic's module replaces an unsafe default with a safe value, and marks in the settings that the owner has not been
asked. `repairs/questions.py` raises a repair for as long as that mark is there.

This runs while Home Assistant starts, so other integrations' entities may have no state yet. The registries are loaded.
"""

from collections.abc import Callable
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback

from ..const import MINOR_VERSION
from .chargers import upgraded_charger
from .community import keep_following_tariff
from .connection import upgraded_car, upgraded_connection
from .hot_water import upgraded_tank
from .releases import upgraded_release
from .sensors import upgraded_sensor
from .tariff import upgraded_tariff

type SubentryUpgrade = Callable[[HomeAssistant, ConfigSubentry], dict[str, Any]]

SUBENTRY_UPGRADES: list[SubentryUpgrade] = [
    # Each takes a subentry of any type, and returns all of its data.
    keep_following_tariff,
    upgraded_car,
    upgraded_charger,
    upgraded_release,
    upgraded_tank,
    upgraded_sensor,
]


@callback
def async_upgrade_entry(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Rewrite the settings of an earlier version. Those of a later minor version are left as they are."""
    if entry.minor_version >= MINOR_VERSION:
        return
    for subentry in list(entry.subentries.values()):
        for upgrade_subentry in SUBENTRY_UPGRADES:
            hass.config_entries.async_update_subentry(entry, subentry, data=upgrade_subentry(hass, subentry))

    data, options = upgraded_tariff(hass, entry.data), upgraded_connection(entry.options)
    hass.config_entries.async_update_entry(entry, data=data, options=options, minor_version=MINOR_VERSION)
