"""The home's observe-only switch."""

from typing import Any, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import HomeEntity
from .home import PeaklessConfigEntry

PARALLEL_UPDATES = 0

OBSERVE_ONLY = SwitchEntityDescription(key="observe_only")


async def async_setup_entry(
    hass: HomeAssistant, entry: PeaklessConfigEntry, async_add_entities: AddConfigEntryEntitiesCallback
) -> None:
    """Add the switch."""
    async_add_entities([ObserveOnlySwitch(entry.runtime_data, OBSERVE_ONLY)])


class ObserveOnlySwitch(HomeEntity, SwitchEntity):
    """Releases the devices, and then only plans."""

    @property
    @override
    def is_on(self) -> bool:
        return self.home.observe_only

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.home.async_set_observe_only(observe_only=True)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.home.async_set_observe_only(observe_only=False)
