"""The time of day by which each appliance should be done."""

from datetime import time
from typing import override

from homeassistant.components.time import TimeEntity, TimeEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import CONF_ALSO_READY_AT, CONF_FINISH_BY, CONF_READY_AT, CONF_TARGET_AT
from .home import PeaklessConfigEntry
from .ui.entity import DeviceEntity, async_add_appliance_entities

PARALLEL_UPDATES = 0

TIMES = tuple(
    TimeEntityDescription(key=key) for key in (CONF_FINISH_BY, CONF_READY_AT, CONF_ALSO_READY_AT, CONF_TARGET_AT)
)


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the times."""
    await async_add_appliance_entities(
        entry.runtime_data,
        async_add_entities,
        lambda driver: [SettingTime(driver, each) for each in TIMES if each.key in driver.data],
    )


class SettingTime(DeviceEntity, TimeEntity):
    """The same setting as in the appliance's form."""

    @property
    @override
    def native_value(self) -> time:
        return time.fromisoformat(self.driver.subentry.data[self.entity_description.key])

    @override
    async def async_set_value(self, value: time) -> None:
        self.driver.async_set(self.entity_description.key, value.isoformat("seconds"), is_typed=True)
        self.async_write_ha_state()
