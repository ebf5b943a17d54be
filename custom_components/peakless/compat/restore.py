"""Reads the last state of an entity before that entity has been added.

`RestoreEntity` gives it only once the entity is there, which is after the devices' states have been restored. So this
leans on the store behind it, which has another look-up in each of the supported releases.
"""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import restore_state

from ..const import DOMAIN


def last_shown(hass: HomeAssistant, platform: Platform, unique_id: str) -> str | None:
    """Return what one of our entities showed last. Home Assistant keeps that, so an owner's "hands off" is not lost."""
    entity_id = er.async_get(hass).async_get_entity_id(platform, DOMAIN, unique_id)
    states = restore_state.async_get(hass)
    # Home Assistant 2026.10 has only the mapping.
    look_up = getattr(states, "async_get_stored_state", None) or states.last_states.get
    last = look_up(entity_id) if entity_id else None
    return last.state.state if last else None
