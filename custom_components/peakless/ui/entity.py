"""The base entities: one for the home, one for a device."""

import asyncio

from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback, async_get_current_platform

from ..common.entity import PeaklessEntity
from ..const import DOMAIN
from ..devices.managed import ManagedDevice
from ..home import Home


class HomeEntity(PeaklessEntity):
    """An entity of the whole home."""

    def __init__(self, home: Home, description: EntityDescription) -> None:
        super().__init__(home.entry.entry_id, description)
        self.home = home
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, home.entry.entry_id)},
            entry_type=DeviceEntryType.SERVICE,
            manufacturer="Peakless",
            model="Home",
            name=home.entry.title,
        )


class DeviceEntity(PeaklessEntity):
    """An entity of one device."""

    def __init__(self, home: Home, device: ManagedDevice, description: EntityDescription) -> None:
        super().__init__(device.key, description)
        self.home, self.device = home, device
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, device.key)})


async def async_add_device_entities(
    home: Home, add: AddConfigEntryEntitiesCallback, described_by: type[EntityDescription], make: type[DeviceEntity]
) -> None:
    """Add each device's entities of one platform, and remove those that its settings no longer give it."""
    registry, domain = er.async_get(home.hass), async_get_current_platform().domain
    registered = [
        each for each in er.async_entries_for_config_entry(registry, home.entry.entry_id) if each.domain == domain
    ]
    for key, device in home.devices.items():
        descriptions = device.kind.entities_of(device.driver)
        entities = [make(home, device, each) for each in descriptions if isinstance(each, described_by)]
        unique_ids = {entity.unique_id for entity in entities}
        for each in registered:
            if each.config_subentry_id == key and each.unique_id not in unique_ids:
                registry.async_remove(each.entity_id)
        add(entities, config_subentry_id=key)
        # Adding starts at once, and the hundreds of a large home would hold up the event loop.
        await asyncio.sleep(0)
