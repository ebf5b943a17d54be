"""A battery's reserve and target, and a car's target."""

from typing import Any, override

from homeassistant.components.number import NumberDeviceClass, NumberEntity, NumberEntityDescription, NumberMode
from homeassistant.const import PERCENTAGE, EntityCategory, UnitOfEnergy
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import CONF_LEVEL_SENSOR, CONF_RESERVE, CONF_TARGET
from .devices import Driver
from .devices.car.driver import MOST_KWH
from .home import PeaklessConfigEntry
from .ui.entity import DeviceEntity, async_add_appliance_entities

PARALLEL_UPDATES = 0

NUMBERS = tuple(
    NumberEntityDescription(key=key, entity_category=category, native_min_value=0, native_step=1, mode=NumberMode.BOX)
    for key, category in ((CONF_RESERVE, EntityCategory.CONFIG), (CONF_TARGET, None))
)


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the numbers."""
    await async_add_appliance_entities(
        entry.runtime_data,
        async_add_entities,
        lambda driver: [SettingNumber(driver, each) for each in NUMBERS if each.key in driver.data],
    )


class SettingNumber(DeviceEntity, NumberEntity):
    """The same setting as in the form: a level or, for a car that does not tell its level, kWh."""

    def __init__(self, driver: Driver[Any], description: NumberEntityDescription) -> None:
        super().__init__(driver, description)
        is_level = CONF_LEVEL_SENSOR in driver.data
        self._attr_device_class = NumberDeviceClass.BATTERY if is_level else NumberDeviceClass.ENERGY
        self._attr_native_unit_of_measurement = PERCENTAGE if is_level else UnitOfEnergy.KILO_WATT_HOUR
        self._attr_native_max_value = 100 if is_level else MOST_KWH

    @property
    @override
    def native_value(self) -> float:
        return float(self.driver.subentry.data[self.entity_description.key])

    @override
    async def async_set_native_value(self, value: float) -> None:
        key = self.entity_description.key
        # A reserve is set because it is needed now, as before a storm, and what it does can be undone.
        self.driver.async_set(key, value, is_typed=key != CONF_RESERVE)
        self.async_write_ha_state()
