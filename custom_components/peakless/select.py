"""Each device's mode."""

from typing import override

from homeassistant.components.select import SelectEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.restore_state import RestoreEntity

from .devices.base.entities import ModeSelectDescription
from .home import PeaklessConfigEntry
from .solver_core.control import Mode
from .ui.controls import async_change
from .ui.entity import DeviceEntity, async_add_device_entities

PARALLEL_UPDATES = 0


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the selects."""
    await async_add_device_entities(entry.runtime_data, async_add_entities, ModeSelectDescription, ModeSelect)


class ModeSelect(DeviceEntity, SelectEntity, RestoreEntity):
    """Automatic, run now or manual. Its last state stands in for a lost file."""

    @property
    @override
    def options(self) -> list[str]:
        return [mode.value for mode in self.device.driver.device.modes_offered]

    @property
    @override
    def current_option(self) -> str:
        return self.device.reporter.summary.mode.value

    @override
    async def async_select_option(self, option: str) -> None:
        self.device.settings.settling.async_settle()
        await async_change(self.home, {self.device.key: self.device.wishes.with_mode(Mode(option))})
