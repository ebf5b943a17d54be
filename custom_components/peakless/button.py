"""Buttons to request and cancel a programme's run, and to reset the month's peak."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .devices import Driver, ProgrammeDriver
from .home import PeaklessConfigEntry
from .solver_core.control import DeviceState
from .ui.entity import DeviceEntity, HomeEntity, async_add_appliance_entities

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ApplianceButtonDescription(ButtonEntityDescription):
    """A button, and the state that it leads to."""

    press_fn: Callable[[Driver[Any]], DeviceState]


BUTTONS = (
    ApplianceButtonDescription(key="request_run", press_fn=Driver.requested),
    ApplianceButtonDescription(key="cancel_run", press_fn=Driver.cancelled),
)
RESET_PEAK = ButtonEntityDescription(key="reset_peak", entity_category=EntityCategory.CONFIG)


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the buttons."""
    if entry.runtime_data.household.capacity:
        async_add_entities([ResetPeakButton(entry.runtime_data, RESET_PEAK)])
    await async_add_appliance_entities(
        entry.runtime_data,
        async_add_entities,
        lambda driver: [ApplianceButton(driver, each) for each in BUTTONS if isinstance(driver, ProgrammeDriver)],
    )


class ApplianceButton(DeviceEntity, ButtonEntity):
    """A button of one appliance."""

    entity_description: ApplianceButtonDescription

    @override
    async def async_press(self) -> None:
        self.driver.settling.async_settle()
        await self.home.async_change({self.driver: self.entity_description.press_fn(self.driver)})


class ResetPeakButton(HomeEntity, ButtonEntity):
    """Forgets the month's peak so far."""

    @override
    async def async_press(self) -> None:
        self.home.connection.async_set_peak(0.0)
