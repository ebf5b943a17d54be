"""Peakless runs a home's appliances, car, hot water and battery at the cheapest times.

This package only reads, calls and shows. The decisions are made in `solver_core`.
"""

from homeassistant.const import EVENT_HOMEASSISTANT_STOP, Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .compat.installation import IS_COMPLETE
from .const import DOMAIN

if IS_COMPLETE:
    from .common.issues import async_refile_lasting_issues
    from .home import PeaklessConfigEntry
    from .repairs.questions import async_ask_owner
    from .runtime.loading import async_load_home
    from .runtime.starting import async_release_at_shutdown, async_remove_home, async_start_home, async_stop_home
    from .tracking.names import async_follow_device_names
    from .ui.actions import async_setup_services
    from .ui.panel import async_hide_panel, async_setup_card, async_show_panel
    from .ui.websocket import async_setup_websocket
    from .upgrade import async_upgrade_entry
    from .upgrade.chargers import async_lower_chargers

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)
PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.CALENDAR,
    Platform.DATETIME,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
    Platform.TIME,
]


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions and the card."""
    if IS_COMPLETE:
        async_setup_services(hass)
        async_setup_websocket(hass)
        await async_setup_card(hass)
        hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STOP, callback(lambda _: async_refile_lasting_issues(hass)))
    return True


async def async_migrate_entry(hass: HomeAssistant, entry: PeaklessConfigEntry) -> bool:
    """Upgrade the settings of an earlier release. An incomplete installation goes on to say what it lacks."""
    if IS_COMPLETE:
        async_upgrade_entry(hass, entry)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: PeaklessConfigEntry) -> bool:
    """Pick up where the home was left."""
    if not IS_COMPLETE:
        raise ConfigEntryError(translation_domain=DOMAIN, translation_key="incomplete")
    async_refile_lasting_issues(hass)
    async_follow_device_names(hass, entry)
    entry.runtime_data = await async_load_home(hass, entry)
    async_release_at_shutdown(entry.runtime_data)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    async_lower_chargers(hass, entry)
    async_ask_owner(hass, entry)
    async_start_home(entry.runtime_data)
    await async_show_panel(hass)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: PeaklessConfigEntry) -> bool:
    """Stop. A reload keeps holds and requests, while disabling releases the devices."""
    await async_stop_home(entry.runtime_data, release=entry.disabled_by is not None)
    if entry.disabled_by is not None:
        async_hide_panel(hass)
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: PeaklessConfigEntry) -> None:
    """Release the devices and delete what was stored."""
    if IS_COMPLETE:
        async_hide_panel(hass)
        await async_remove_home(hass, entry)
