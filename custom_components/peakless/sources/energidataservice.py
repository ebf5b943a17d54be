"""Energi Data Service, whose owner chooses the unit, VAT and Danish grid tariffs."""

from typing import override

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from .entities import IntegrationSource, registered, text_in
from .units import scale_of


class EnergiDataServiceSource(IntegrationSource):
    """Its `forecast` holds predictions, and is not read."""

    platform = "energidataservice"
    lists = ("raw_today", "raw_tomorrow")

    @classmethod
    @override
    def candidates(cls, hass: HomeAssistant) -> list[er.RegistryEntry]:
        return [each for each in registered(hass, cls.platform) if "_co2_" not in each.unique_id]

    @override
    def scale(self, state: State) -> float:
        # Its unit of measurement has no usable name for the hundredth of some currencies.
        in_cents = scale_of(f"c/{text_in(state, 'unit')}") if state.attributes.get("use_cent") else None
        return in_cents or super().scale(state)
