"""Each appliance's finish-by time."""

from datetime import time
from typing import override

from homeassistant.components.time import TimeEntity, TimeEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import CONF_FINISH_BY
from .entity import ApplianceEntity, add_appliance_entities
from .home import PeaklessConfigEntry
from .solver_core.control import FlexibleLoad

PARALLEL_UPDATES = 0

FINISH_BY = TimeEntityDescription(key="finish_by")


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the times."""
    add_appliance_entities(
        entry.runtime_data,
        async_add_entities,
        lambda driver: [FinishByTime(driver, FINISH_BY)] if driver.is_scheduled else [],
    )


class FinishByTime(ApplianceEntity, TimeEntity):
    """The same setting as in the appliance's form."""

    @property
    @override
    def native_value(self) -> time:
        return time.fromisoformat(self.driver.subentry.data[CONF_FINISH_BY])

    @override
    async def async_set_value(self, value: time) -> None:
        subentry = self.driver.subentry
        data = {**subentry.data, CONF_FINISH_BY: value.isoformat("seconds")}
        appliance = self.driver.build(data, name=subentry.title)
        if isinstance(appliance, FlexibleLoad) and not appliance.fits_window:
            raise self.driver.refusal("window_too_short")
        self.hass.config_entries.async_update_subentry(self.home.entry, subentry, data=data)
