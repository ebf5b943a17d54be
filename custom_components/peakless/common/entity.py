"""What all of Peakless's entities have in common."""

from typing import override

from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity, EntityDescription

from .signals import UPDATED


class PeaklessEntity(Entity):
    """Belongs to the entry or subentry with the id `owner`, and is written when that has news."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, owner: str, description: EntityDescription) -> None:
        self.entity_description, self._owner = description, owner
        self._attr_unique_id = f"{owner}_{description.key}"
        self._attr_translation_key = description.key

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(
            async_dispatcher_connect(self.hass, UPDATED.format(self._owner), self.async_write_ha_state)
        )
