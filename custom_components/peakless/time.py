"""The devices' settings that are times of day."""

from datetime import time
from typing import override

from homeassistant.components.time import TimeEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .devices.base.entities import SettingTimeDescription
from .home import PeaklessConfigEntry
from .ui.entity import DeviceEntity, async_add_device_entities

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the times."""
    await async_add_device_entities(entry.runtime_data, async_add_entities, SettingTimeDescription, SettingTime)


class SettingTime(DeviceEntity, TimeEntity):
    """The same setting as in the device's form."""

    @property
    @override
    def native_value(self) -> time:
        return time.fromisoformat(self.device.settings[self.entity_description.key])

    @override
    async def async_set_value(self, value: time) -> None:
        self.device.settings.async_set(self.entity_description.key, value.isoformat("seconds"), is_typed=True)
        self.async_write_ha_state()
