"""Follows the devices that have a profile, as their integrations gain, lose or rename entities."""

import logging
from collections.abc import Mapping

from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntry, ConfigEntryChange
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.event import async_track_state_change_event

from .. import const
from ..common.issues import Issue
from ..devices.base.driver import AnyDriver
from ..devices.managed import ManagedDevice
from ..forms.texts import Texts
from ..profiles import Obstacle, lasting_obstacles

_LOGGER = logging.getLogger(__name__)

SETTLES_SECONDS = 60
"""Some integrations remove their entities when they reload, and then make them anew."""


class ProfileWatcher:
    """Reloads the home when a profile would supply other settings, and tells why a device cannot be run."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, devices: Mapping[str, ManagedDevice]) -> None:
        self._hass, self._entry = hass, entry
        self._drivers = [each.driver for each in devices.values() if const.CONF_PROFILE in each.driver.data]
        self._soon = Debouncer(hass, _LOGGER, cooldown=SETTLES_SECONDS, immediate=False, function=self._async_check)

    async def async_start(self) -> None:
        """Watch until the entry is unloaded."""
        if not self._drivers:
            return
        hass, on_unload = self._hass, self._entry.async_on_unload
        on_unload(self._soon.async_shutdown)
        on_unload(hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_entity_changed))
        on_unload(async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed))
        awaited = [entity_id for driver in self._drivers for entity_id in _with_unknown_setting(driver)]
        on_unload(async_track_state_change_event(hass, awaited, self._async_check_soon))
        if any(map(_new_settings_of, self._drivers)):
            self._async_check_soon()
        await self._async_report()

    @callback
    def _async_check_soon(self, event: object = None) -> None:
        self._soon.async_schedule_call()

    @callback
    def _async_entity_changed(self, event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if "old_entity_id" in event.data:
            self._async_reload_if_changed()
        else:
            self._async_check_soon()

    @callback
    def _async_entry_changed(self, change: ConfigEntryChange, entry: ConfigEntry) -> None:
        if entry.domain != const.DOMAIN:
            self._async_check_soon()

    async def _async_check(self) -> None:
        await self._async_report()
        if not self._async_store_new_settings():
            self._async_reload_if_changed()

    @callback
    def _async_store_new_settings(self) -> bool:
        """Store the owners' settings that have shown for the first time, which reloads. Tell whether there were any."""
        new = {driver: settings for driver in self._drivers if (settings := _new_settings_of(driver))}
        for driver, settings in new.items():
            subentry = driver.identity.subentry
            own = {**subentry.data[const.CONF_OWN_SETTINGS], **settings}
            data = {**subentry.data, const.CONF_OWN_SETTINGS: own}
            self._hass.config_entries.async_update_subentry(self._entry, subentry, data=data)
        return bool(new)

    @callback
    def _async_reload_if_changed(self) -> None:
        if any(map(_is_outdated, self._drivers)):
            self._hass.config_entries.async_schedule_reload(self._entry.entry_id)

    async def _async_report(self) -> None:
        texts = await Texts.async_load(self._hass)
        for driver in self._drivers:
            found = _obstacles_of(driver) if driver.identity.is_enabled else []
            said = "\n\n".join(texts[f"common.{each.key}"].format_map(each.words) for each in found)
            driver.identity.async_set_issue(Issue.PROFILE_BLOCKED, active=bool(found), obstacles=said)


def _obstacles_of(driver: AnyDriver) -> list[Obstacle]:
    stored = driver.identity.subentry.data
    if binding := driver.binding_for(driver.hass, stored):
        return lasting_obstacles(binding)
    return [Obstacle("obstacle_unknown", {"profile": stored[const.CONF_PROFILE]})]


def _with_unknown_setting(driver: AnyDriver) -> list[str]:
    """Return the entities that are left alone for now: disabled or asleep at set-up, or new to a mended profile."""
    if (binding := driver.binding_for(driver.hass, driver.identity.subentry.data)) is None:
        return []
    return [entity.entity_id for entity in map(binding.registered, binding.unknown_roles()) if entity]


def _new_settings_of(driver: AnyDriver) -> dict[str, str]:
    """Return what such entities show now. Peakless does not write them, so that is their owner's."""
    if (binding := driver.binding_for(driver.hass, driver.identity.subentry.data)) is None:
        return {}
    return binding.shown_settings(binding.unknown_roles())


def _is_outdated(driver: AnyDriver) -> bool:
    return driver.supplied_for(driver.hass, driver.identity.subentry.data) != driver.supplied
