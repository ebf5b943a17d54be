"""A device's next deadline, such as a car's departure."""

from datetime import datetime
from typing import override

from homeassistant.components.datetime import DateTimeEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .devices.base.entities import DeadlineDescription
from .home import PeaklessConfigEntry
from .ui.entity import DeviceEntity, async_add_device_entities

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the deadlines."""
    await async_add_device_entities(entry.runtime_data, async_add_entities, DeadlineDescription, Deadline)


class Deadline(DeviceEntity, DateTimeEntity):
    """Setting it overrides the usual one, once."""

    entity_description: DeadlineDescription

    @property
    @override
    def native_value(self) -> datetime | None:
        return self.device.settings.settling.deadline or self.entity_description.value_fn(self.device.driver.state)

    @override
    async def async_set_value(self, value: datetime) -> None:
        # This only tries it out, so that a deadline which is not possible is refused at once.
        self.device.wishes.requested(value)
        self.device.settings.settling.async_hold_deadline(value)
        self.async_write_ha_state()
        await self.home.store.async_save()
