"""The custom Nord Pool integration, whose owner chooses the unit, VAT and added costs."""

from typing import override

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from .entities import IntegrationSource, registered


class CustomNordPoolSource(IntegrationSource):
    """It shares its domain with Home Assistant's own, whose unique ids begin with the area."""

    platform = "nordpool"
    lists = ("raw_today", "raw_tomorrow")

    @classmethod
    @override
    def candidates(cls, hass: HomeAssistant) -> list[er.RegistryEntry]:
        return [each for each in registered(hass, cls.platform) if each.unique_id.startswith("nordpool_")]
