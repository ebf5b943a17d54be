"""Following the entities that Peakless uses when they get another id, also while it is not loaded."""

from collections.abc import Mapping

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..common.issues import Issue, async_set_issue
from ..common.renames import Renames, ids_in, renamed
from ..devices.managed import ManagedDevice
from ..devices.releasing.queue import ReleaseQueue
from ..storage.home_store import HomeStore


def renames_since(hass: HomeAssistant, anchors: Mapping[str, str]) -> Renames:
    """Return the entities that have been renamed. `anchors` has the registry's lasting id for each old entity id."""
    registry = er.async_get(hass)
    now = {old: registry.async_get(registry_id) for old, registry_id in anchors.items()}
    return {old: entity.entity_id for old, entity in now.items() if entity and entity.entity_id != old}


@callback
def async_rename_settings(hass: HomeAssistant, entry: ConfigEntry, renames: Renames) -> None:
    """Write new ids into the settings, which reloads a home that uses them."""
    entries = hass.config_entries
    for subentry in list(entry.subentries.values()):
        entries.async_update_subentry(entry, subentry, data=renamed(subentry.data, renames))
    entries.async_update_entry(entry, data=renamed(entry.data, renames), options=renamed(entry.options, renames))
    for old in renames:
        # If it still cannot be released, that is raised again under its new id.
        async_set_issue(hass, Issue.NOT_RELEASED, old, active=False)


class EntityIdTracker:
    """The registry's id for each entity id that the home names. They are stored, and follow renames as they come."""

    def __init__(
        self,
        hass: HomeAssistant,
        entry: ConfigEntry,
        stored: Mapping[str, str],
        devices: Mapping[str, ManagedDevice],
        releases: ReleaseQueue,
        store: HomeStore,
    ) -> None:
        self._hass, self._entry, self._registry = hass, entry, er.async_get(hass)
        self._devices, self._releases, self._store = devices, releases, store
        self.ids = {entity_id: stored[entity_id] for entity_id in self._named() & stored.keys()}
        """An old entity id stays until the next load, which renames it in the files of prices and forecasts."""

    @callback
    def async_start(self) -> None:
        """Follow the registry until the entry is unloaded."""
        self._entry.async_on_unload(self._hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_follow))
        self.async_note()

    @callback
    def async_note(self) -> None:
        """Look up the entities that are named now."""
        for entity_id in self._named():
            if entity := self._registry.async_get(entity_id):
                self.ids[entity_id] = entity.id

    def _named(self) -> set[str]:
        entry = self._entry
        settings = [entry.data, entry.options, *(subentry.data for subentry in entry.subentries.values())]
        supplied = [device.driver.supplied for device in self._devices.values()]
        return set(ids_in([*settings, *supplied, self._releases.pending]))

    @callback
    def _async_follow(self, event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if event.data["action"] != "update" or "old_entity_id" not in event.data:
            return
        renames = {event.data["old_entity_id"]: event.data["entity_id"]}
        for device in self._devices.values():
            # Stored under its old id, a device would look like one that is left to be released.
            device.driver.data = renamed(device.driver.data, renames)
        self._releases.pending = renamed(self._releases.pending, renames)
        async_rename_settings(self._hass, self._entry, renames)
        self.async_note()
        self._store.async_save_soon()
