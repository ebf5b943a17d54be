"""Whether an appliance should run now, for people who switch it themselves."""

from typing import override

from homeassistant.components.binary_sensor import BinarySensorEntity, BinarySensorEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import ApplianceEntity, add_appliance_entities
from .home import PeaklessConfigEntry

PARALLEL_UPDATES = 0

SHOULD_RUN = BinarySensorEntityDescription(key="should_run")


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the binary sensors."""
    add_appliance_entities(
        entry.runtime_data,
        async_add_entities,
        lambda driver: [ShouldRunSensor(driver, SHOULD_RUN)] if driver.is_scheduled else [],
    )


class ShouldRunSensor(ApplianceEntity, BinarySensorEntity):
    """On while the appliance should have power."""

    @property
    @override
    def is_on(self) -> bool:
        return self.driver.summary.should_run
