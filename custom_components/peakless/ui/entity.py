"""The base entities: one for the home, one for an appliance."""

import asyncio
from collections.abc import Callable, Iterable
from typing import Any, override

from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity, EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback, async_get_current_platform

from ..const import DOMAIN
from ..devices import Driver
from ..home import UPDATED, Home


class PeaklessEntity(Entity):
    """Belongs to the entry or subentry with the id `owner`, and is written when that has news."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, home: Home, owner: str, description: EntityDescription) -> None:
        self.home, self.entity_description, self._owner = home, description, owner
        self._attr_unique_id = f"{owner}_{description.key}"
        self._attr_translation_key = description.key

    @override
    async def async_added_to_hass(self) -> None:
        self.async_on_remove(
            async_dispatcher_connect(self.hass, UPDATED.format(self._owner), self.async_write_ha_state)
        )


class HomeEntity(PeaklessEntity):
    """An entity of the whole home."""

    def __init__(self, home: Home, description: EntityDescription) -> None:
        super().__init__(home, home.entry.entry_id, description)
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, home.entry.entry_id)},
            entry_type=DeviceEntryType.SERVICE,
            manufacturer="Peakless",
            model="Home",
            name=home.entry.title,
        )


class DeviceEntity(PeaklessEntity):
    """An entity of one appliance."""

    def __init__(self, driver: Driver[Any], description: EntityDescription) -> None:
        super().__init__(driver.home, driver.key, description)
        self.driver = driver
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, driver.key)})


async def async_add_appliance_entities(
    home: Home, add: AddConfigEntryEntitiesCallback, entities_of: Callable[[Driver[Any]], Iterable[DeviceEntity]]
) -> None:
    """Add each appliance's entities to its subentry, and remove those that its settings no longer give it."""
    registry, domain = er.async_get(home.hass), async_get_current_platform().domain
    registered = [
        each for each in er.async_entries_for_config_entry(registry, home.entry.entry_id) if each.domain == domain
    ]
    for driver in home.drivers.values():
        entities = list(entities_of(driver))
        unique_ids = {entity.unique_id for entity in entities}
        for each in registered:
            if each.config_subentry_id == driver.key and each.unique_id not in unique_ids:
                registry.async_remove(each.entity_id)
        add(entities, config_subentry_id=driver.key)
        # Adding starts at once, and the hundreds of a large home would hold up the event loop.
        await asyncio.sleep(0)
