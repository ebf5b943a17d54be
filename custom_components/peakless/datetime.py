"""Each car's next departure."""

from datetime import datetime
from typing import override

from homeassistant.components.datetime import DateTimeEntity, DateTimeEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .devices import CarDriver
from .home import PeaklessConfigEntry
from .ui.entity import DeviceEntity, async_add_appliance_entities

PARALLEL_UPDATES = 0

DEPARTURE = DateTimeEntityDescription(key="departure")


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the departures."""
    await async_add_appliance_entities(
        entry.runtime_data,
        async_add_entities,
        lambda driver: [Departure(driver, DEPARTURE)] if isinstance(driver, CarDriver) else [],
    )


class Departure(DeviceEntity, DateTimeEntity):
    """Setting it overrides the weekday's time, once."""

    driver: CarDriver

    @property
    @override
    def native_value(self) -> datetime | None:
        return self.driver.settling.deadline or self.driver.state.departure

    @override
    async def async_set_value(self, value: datetime) -> None:
        # This only tries it out, so that a departure which is not possible is refused at once.
        self.driver.requested(value)
        self.driver.settling.async_hold_deadline(value)
        self.async_write_ha_state()
        await self.home.async_save()
