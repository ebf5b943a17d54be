"""Following the entities that Peakless uses when they get another id."""

from typing import TYPE_CHECKING

from homeassistant.core import Event, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.event import async_track_entity_registry_updated_event

from .const import CONF_SOURCE_SETTINGS

if TYPE_CHECKING:
    from .home import Home


@callback
def async_follow_renames(home: Home) -> None:
    """Write new ids into the settings, which reloads the home."""
    hass, entry = home.hass, home.entry

    @callback
    def follow(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if event.data["action"] != "update" or "old_entity_id" not in event.data:
            return
        old, new = event.data["old_entity_id"], event.data["entity_id"]

        def renamed(value: object) -> object:
            return [renamed(each) for each in value] if isinstance(value, list) else new if value == old else value

        for driver in home.drivers.values():
            # Stored under its old id, the switch would look like one that is left to be released.
            driver.switch = new if driver.switch == old else driver.switch
        for subentry in list(entry.subentries.values()):
            data = {key: renamed(value) for key, value in subentry.data.items()}
            hass.config_entries.async_update_subentry(entry, subentry, data=data)
        settings = {key: renamed(value) for key, value in entry.data[CONF_SOURCE_SETTINGS].items()}
        hass.config_entries.async_update_entry(entry, data={**entry.data, CONF_SOURCE_SETTINGS: settings})

    used = {*home.prices.source.entity_ids, *(each for driver in home.drivers.values() for each in driver.entity_ids)}
    entry.async_on_unload(async_track_entity_registry_updated_event(hass, used, follow))
