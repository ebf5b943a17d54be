"""The home's observe-only switch, and the devices' settings that are on or off."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.restore_state import RestoreEntity

from .devices.base.entities import SettingSwitchDescription
from .home import PeaklessConfigEntry
from .ui.controls import async_set_observe_only
from .ui.entity import DeviceEntity, HomeEntity, async_add_device_entities

PARALLEL_UPDATES = 0

OBSERVE_ONLY = SwitchEntityDescription(key="observe_only")


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the switches."""
    async_add_entities([ObserveOnlySwitch(entry.runtime_data, OBSERVE_ONLY)])
    await async_add_device_entities(entry.runtime_data, async_add_entities, SettingSwitchDescription, SettingSwitch)


class SettingSwitch(DeviceEntity, SwitchEntity):
    """The same setting as in the device's form."""

    @property
    @override
    def is_on(self) -> bool:
        return bool(self.device.driver.data[self.entity_description.key])

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self.device.settings.async_set(self.entity_description.key, True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self.device.settings.async_set(self.entity_description.key, False)


class ObserveOnlySwitch(HomeEntity, SwitchEntity, RestoreEntity):
    """Releases the devices, and then only plans. Its last state stands in for a lost file."""

    @property
    @override
    def is_on(self) -> bool:
        return self.home.loop.observe_only

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await async_set_observe_only(self.home, observe_only=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await async_set_observe_only(self.home, observe_only=False)
