"""The devices' buttons, and the one that resets the month's peak."""

from typing import override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .devices.base.entities import DeviceButtonDescription
from .home import PeaklessConfigEntry
from .ui.controls import async_change
from .ui.entity import DeviceEntity, HomeEntity, async_add_device_entities

PARALLEL_UPDATES = 0


RESET_PEAK = ButtonEntityDescription(key="reset_peak", entity_category=EntityCategory.CONFIG)


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the buttons."""
    if entry.runtime_data.loop.home.capacity:
        async_add_entities([ResetPeakButton(entry.runtime_data, RESET_PEAK)])
    await async_add_device_entities(entry.runtime_data, async_add_entities, DeviceButtonDescription, DeviceButton)


class DeviceButton(DeviceEntity, ButtonEntity):
    """A button of one device."""

    entity_description: DeviceButtonDescription

    @override
    async def async_press(self) -> None:
        self.device.settings.settling.async_settle()
        await async_change(self.home, {self.device.key: self.entity_description.press_fn(self.device.wishes)})


class ResetPeakButton(HomeEntity, ButtonEntity):
    """Forgets the month's peak so far."""

    @override
    async def async_press(self) -> None:
        self.home.connection.async_set_peak(0.0)
