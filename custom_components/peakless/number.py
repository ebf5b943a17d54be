"""The devices' settings that are numbers, such as a battery's reserve."""

from typing import override

from homeassistant.components.number import NumberEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .devices.base.entities import SettingNumberDescription
from .home import PeaklessConfigEntry
from .ui.entity import DeviceEntity, async_add_device_entities

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the numbers."""
    await async_add_device_entities(entry.runtime_data, async_add_entities, SettingNumberDescription, SettingNumber)


class SettingNumber(DeviceEntity, NumberEntity):
    """The same setting as in the device's form."""

    entity_description: SettingNumberDescription

    @property
    @override
    def native_value(self) -> float:
        return float(self.device.settings[self.entity_description.key])

    @override
    async def async_set_native_value(self, value: float) -> None:
        self.device.settings.async_set(self.entity_description.key, value, is_typed=self.entity_description.settles)
        self.async_write_ha_state()
