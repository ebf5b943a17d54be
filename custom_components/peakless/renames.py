"""Following the entities that Peakless uses when they get another id."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from homeassistant.core import Event, callback
from homeassistant.helpers import entity_registry as er

if TYPE_CHECKING:
    from .home import Home


def renamed(value: Any, old: str, new: str) -> Any:
    """Return settings with an entity id replaced wherever it stands, in actions and templates too."""
    if isinstance(value, Mapping):
        # An action such as `button.press` is no entity, even if one has the same name.
        return {
            renamed(key, old, new): item if key == "action" else renamed(item, old, new) for key, item in value.items()
        }
    if isinstance(value, list):
        return [renamed(item, old, new) for item in value]
    return re.sub(rf"(?<!\w){re.escape(old)}(?!\w)", new, value) if isinstance(value, str) and old in value else value


@callback
def async_follow_renames(home: Home) -> None:
    """Write new ids into the settings, which reloads the home if it uses them."""
    entries, entry = home.hass.config_entries, home.entry

    @callback
    def follow(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if event.data["action"] != "update" or "old_entity_id" not in event.data:
            return
        names = event.data["old_entity_id"], event.data["entity_id"]
        for driver in home.drivers.values():
            # Stored under its old id, a device would look like one that is left to be released.
            driver.data = renamed(driver.data, *names)
        home.releases.pending = renamed(home.releases.pending, *names)
        for subentry in list(entry.subentries.values()):
            entries.async_update_subentry(entry, subentry, data=renamed(subentry.data, *names))
        entries.async_update_entry(entry, data=renamed(entry.data, *names), options=renamed(entry.options, *names))

    entry.async_on_unload(home.hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, follow))
