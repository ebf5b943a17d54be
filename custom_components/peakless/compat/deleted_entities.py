"""Where an entity came from, after it has been deleted.

The registry's look-ups know only living entities. So this leans on its table of deleted ones, which it keeps in order
to restore them. That has an entity's config entry, but not its device.
"""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er


def was_deleted_from(hass: HomeAssistant, entity_id: str, config_entry_id: str | None) -> bool:
    """Tell whether a deleted entity belonged to a config entry."""
    deleted = er.async_get(hass).deleted_entities.values()
    return any(each.entity_id == entity_id and each.config_entry_id == config_entry_id for each in deleted)
