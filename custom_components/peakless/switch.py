"""The home's observe-only switch, and what a battery may do."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.restore_state import RestoreEntity

from .const import CONF_GRID_CHARGING, CONF_SELLING, CONF_SPARE_CARS
from .home import PeaklessConfigEntry
from .solver_core.model import BatteryMode
from .ui.entity import DeviceEntity, HomeEntity, async_add_appliance_entities

PARALLEL_UPDATES = 0

OBSERVE_ONLY = SwitchEntityDescription(key="observe_only")
BATTERY_SWITCHES = {
    BatteryMode.CHARGE: SwitchEntityDescription(key=CONF_GRID_CHARGING, entity_category=EntityCategory.CONFIG),
    BatteryMode.DISCHARGE: SwitchEntityDescription(key=CONF_SELLING, entity_category=EntityCategory.CONFIG),
    BatteryMode.NO_DISCHARGE: SwitchEntityDescription(key=CONF_SPARE_CARS, entity_category=EntityCategory.CONFIG),
}
"""Each by the mode that it needs."""


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the switches."""
    async_add_entities([ObserveOnlySwitch(entry.runtime_data, OBSERVE_ONLY)])
    await async_add_appliance_entities(
        entry.runtime_data,
        async_add_entities,
        lambda driver: [
            SettingSwitch(driver, each) for mode, each in BATTERY_SWITCHES.items() if driver.data.get(mode)
        ],
    )


class SettingSwitch(DeviceEntity, SwitchEntity):
    """The same setting as in the battery's form."""

    @property
    @override
    def is_on(self) -> bool:
        return bool(self.driver.data[self.entity_description.key])

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        self.driver.async_set(self.entity_description.key, True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        self.driver.async_set(self.entity_description.key, False)


class ObserveOnlySwitch(HomeEntity, SwitchEntity, RestoreEntity):
    """Releases the devices, and then only plans. Its last state stands in for a lost file."""

    @property
    @override
    def is_on(self) -> bool:
        return self.home.observe_only

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.home.async_set_observe_only(observe_only=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.home.async_set_observe_only(observe_only=False)
