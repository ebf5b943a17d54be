"""Following the entities that Peakless uses when they get another id, also while it is not loaded."""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import Event, HomeAssistant, callback
from homeassistant.helpers import entity_registry as er

from ..common.issues import Issue, async_set_issue

if TYPE_CHECKING:
    from ..home import Home

type Renames = Mapping[str, str]
"""New entity ids by old ones."""

# An action such as `button.press` is no entity, even if one has the same name.
_NO_ENTITY = ("action", "service")
# The lookahead also finds the id in `states.sensor.power.state`.
_LIKE_AN_ID = re.compile(r"(?<!\w)(?=(\w+\.\w+))")


def renamed(value: Any, renames: Renames) -> Any:
    """Return settings with entity ids replaced wherever they stand, in actions and templates too."""
    if isinstance(value, Mapping):
        return {
            renamed(key, renames): item if key in _NO_ENTITY else renamed(item, renames) for key, item in value.items()
        }
    if isinstance(value, list):
        return [renamed(item, renames) for item in value]
    if isinstance(value, str) and renames:
        return re.sub(rf"(?<!\w)(?:{'|'.join(map(re.escape, renames))})(?!\w)", lambda old: renames[old[0]], value)
    return value


def renames_since(hass: HomeAssistant, anchors: Mapping[str, str]) -> Renames:
    """Return what has been renamed since each entity id had these ids in the registry, which never change."""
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

    def __init__(self, home: Home, stored: Mapping[str, str]) -> None:
        self._home, self._registry = home, er.async_get(home.hass)
        self.ids = {entity_id: stored[entity_id] for entity_id in self._named() & stored.keys()}
        """An old entity id stays until the next load, which renames it in the files of prices and forecasts."""

    @callback
    def async_start(self) -> None:
        """Follow the registry until the entry is unloaded."""
        home = self._home
        home.entry.async_on_unload(home.hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_follow))
        self.async_note()

    @callback
    def async_note(self) -> None:
        """Look up the entities that are named now."""
        for entity_id in self._named():
            if entity := self._registry.async_get(entity_id):
                self.ids[entity_id] = entity.id

    def _named(self) -> set[str]:
        entry = self._home.entry
        settings = [entry.data, entry.options, *(subentry.data for subentry in entry.subentries.values())]
        return set(_ids_in([*settings, self._home.releases.pending]))

    @callback
    def _async_follow(self, event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if event.data["action"] != "update" or "old_entity_id" not in event.data:
            return
        home, renames = self._home, {event.data["old_entity_id"]: event.data["entity_id"]}
        for driver in home.drivers.values():
            # Stored under its old id, a device would look like one that is left to be released.
            driver.data = renamed(driver.data, renames)
        home.releases.pending = renamed(home.releases.pending, renames)
        async_rename_settings(home.hass, home.entry, renames)
        self.async_note()
        home.async_save_soon()


def _ids_in(value: Any) -> Iterator[str]:
    """Yield whatever `renamed` could take for an entity id."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _ids_in([key] if key in _NO_ENTITY else [key, item])
    elif isinstance(value, list):
        for item in value:
            yield from _ids_in(item)
    elif isinstance(value, str):
        yield from _LIKE_AN_ID.findall(value)
