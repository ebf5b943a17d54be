"""Each appliance's mode."""

from typing import override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.restore_state import RestoreEntity

from .home import PeaklessConfigEntry
from .solver_core.control import Mode
from .ui.entity import DeviceEntity, async_add_appliance_entities

PARALLEL_UPDATES = 0

MODE = SelectEntityDescription(key="mode")


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the selects."""
    await async_add_appliance_entities(
        entry.runtime_data, async_add_entities, lambda driver: [ModeSelect(driver, MODE)] if driver.is_scheduled else []
    )


class ModeSelect(DeviceEntity, SelectEntity, RestoreEntity):
    """Automatic, run now or manual. Its last state stands in for a lost file."""

    @property
    @override
    def options(self) -> list[str]:
        return [mode.value for mode in self.driver.modes]

    @property
    @override
    def current_option(self) -> str:
        return self.driver.summary.mode.value

    @override
    async def async_select_option(self, option: str) -> None:
        self.driver.settling.async_settle()
        await self.home.async_change({self.driver: self.driver.with_mode(Mode(option))})
