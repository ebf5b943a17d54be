"""Whether a device should run now, for people who switch it themselves, and whether the guard is at work."""

from typing import override

from homeassistant.components.binary_sensor import BinarySensorEntity, BinarySensorEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .devices.base.entities import DeviceBinarySensorDescription
from .home import PeaklessConfigEntry
from .ui.entity import DeviceEntity, HomeEntity, async_add_device_entities

PARALLEL_UPDATES = 0

LIMITING = BinarySensorEntityDescription(key="limiting")


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the binary sensors."""
    if entry.runtime_data.loop.has_meter:
        async_add_entities([LimitingSensor(entry.runtime_data, LIMITING)])
    await async_add_device_entities(
        entry.runtime_data, async_add_entities, DeviceBinarySensorDescription, DeviceBinarySensor
    )


class DeviceBinarySensor(DeviceEntity, BinarySensorEntity):
    """A binary sensor of one device."""

    entity_description: DeviceBinarySensorDescription

    @property
    @override
    def is_on(self) -> bool:
        return self.entity_description.is_on_fn(self.device.reporter.summary)


class LimitingSensor(HomeEntity, BinarySensorEntity):
    """On while a device is held back for the fuse or the peak."""

    @property
    @override
    def is_on(self) -> bool:
        return self.home.connection.shown.is_limiting
