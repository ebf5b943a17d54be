"""The custom Nord Pool integration, whose owner chooses the unit, VAT and added costs."""

from typing import override

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from .entities import IntegrationSource, registered, text_in
from .units import currency_of


class CustomNordPoolSource(IntegrationSource):
    """It shares its domain with Home Assistant's own, whose unique ids begin with the area."""

    platform = "nordpool"
    lists = ("raw_today", "raw_tomorrow")

    @classmethod
    @override
    def candidates(cls, hass: HomeAssistant) -> list[er.RegistryEntry]:
        return [each for each in registered(hass, cls.platform) if each.unique_id.startswith("nordpool_")]

    @override
    def currency_in(self, state: State) -> str | None:
        return currency_of(text_in(state, "currency"))
