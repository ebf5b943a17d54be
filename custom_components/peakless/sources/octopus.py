"""Octopus Energy: half-hourly rates with VAT, on an event entity for each day."""

from collections.abc import Sequence
from typing import override

from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er

from .base import Included
from .entities import CONF_ENTITY, IntegrationSource, registered

NEXT_DAY = "_next_day_rates"


class OctopusSource(IntegrationSource):
    """Today's entity goes first: tomorrow's may be a day old, and so lack the latest smart-charging slots."""

    platform, suffix, export_suffix = "octopus_energy", "_current_day_rates", "_export_current_day_rates"
    included, fixed_currency = Included.ALL, "GBP"
    is_billed_as_published = True
    lists = ("rates",)

    @classmethod
    @override
    def candidates(cls, hass: HomeAssistant) -> list[er.RegistryEntry]:
        meters = (each for each in super().candidates(hass) if each.unique_id.startswith("octopus_energy_electricity_"))
        return [each for each in meters if "_export_" not in each.unique_id]

    @property
    @override
    def import_ids(self) -> Sequence[str]:
        return [*super().import_ids, *self.siblings(NEXT_DAY)]

    @property
    @override
    def export_ids(self) -> Sequence[str]:
        """The export meter has a number of its own. Among several, it is the one with the same serial number."""
        if (chosen := er.async_get(self.hass).async_get(self.settings[CONF_ENTITY])) is None:
            return ()
        exports = {each.unique_id: each.entity_id for each in registered(self.hass, self.platform)}
        stems = [key.removesuffix(self.suffix) for key in exports if key.endswith(self.export_suffix)]
        if len(stems) > 1:
            serial = chosen.unique_id.removesuffix(self.suffix).rpartition("_")[0]
            stems = [stem for stem in stems if stem.startswith(f"{serial}_")]
        return [exports[stem + day] for stem in stems[:1] for day in (self.suffix, NEXT_DAY) if stem + day in exports]

    @override
    def scale(self, state: State) -> float:
        return 1.0
