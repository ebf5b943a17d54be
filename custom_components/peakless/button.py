"""Buttons to request and cancel a programme's run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, override

from homeassistant.components.button import ButtonEntity, ButtonEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .devices import Driver, ProgrammeDriver
from .entity import ApplianceEntity, async_add_appliance_entities
from .home import PeaklessConfigEntry
from .solver_core.control import State

PARALLEL_UPDATES = 0


@dataclass(frozen=True, kw_only=True)
class ApplianceButtonDescription(ButtonEntityDescription):
    """A button, and the state that it leads to."""

    press_fn: Callable[[Driver[Any]], State]


BUTTONS = (
    ApplianceButtonDescription(key="request_run", press_fn=Driver.requested),
    ApplianceButtonDescription(key="cancel_run", press_fn=Driver.cancelled),
)


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the buttons."""
    await async_add_appliance_entities(
        entry.runtime_data,
        async_add_entities,
        lambda driver: [ApplianceButton(driver, each) for each in BUTTONS if isinstance(driver, ProgrammeDriver)],
    )


class ApplianceButton(ApplianceEntity, ButtonEntity):
    """A button of one appliance."""

    entity_description: ApplianceButtonDescription

    @override
    async def async_press(self) -> None:
        await self.home.async_change({self.driver: self.entity_description.press_fn(self.driver)})
