"""Any entity that carries a list of prices in its attributes."""

from collections.abc import Sequence
from typing import override

import probatio
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers.selector import EntitySelector, EntitySelectorConfig, SelectSelectorMode

from ..forms.selectors import Fields, choice
from ..solver_core.forecasting.prices import Quote
from .base import PriceError
from .entities import AttributeSource
from .units import SCALES

CONF_ENTITIES = "entities"
CONF_EXPORT_ENTITIES = "export_entities"
CONF_UNIT = "unit"
OWN_UNIT = "auto"
MAX_ENTITIES = 10
_ENTITIES = EntitySelector(EntitySelectorConfig(domain=["sensor", "event"], multiple=True))


class SensorSource(AttributeSource):
    """Some integrations keep today and tomorrow on two entities, so several can be chosen."""

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        return {
            probatio.Required(CONF_ENTITIES): _ENTITIES,
            probatio.Required(CONF_UNIT, default=OWN_UNIT): choice(
                "price_unit", [OWN_UNIT, *SCALES], SelectSelectorMode.DROPDOWN
            ),
        }

    @classmethod
    @override
    def export_fields(cls) -> Fields:
        return {probatio.Optional(CONF_EXPORT_ENTITIES): _ENTITIES}

    @property
    @override
    def import_ids(self) -> Sequence[str]:
        return list(self.settings[CONF_ENTITIES])

    @property
    @override
    def export_ids(self) -> Sequence[str]:
        return list(self.settings.get(CONF_EXPORT_ENTITIES, ()))

    @property
    @override
    def has_export(self) -> bool:
        return bool(self.export_ids)

    @override
    def scale(self, state: State) -> float:
        return SCALES.get(self.settings[CONF_UNIT]) or super().scale(state)

    @override
    async def _async_read(self, entity_ids: Sequence[str]) -> list[Quote]:
        if len(entity_ids) > MAX_ENTITIES:
            raise PriceError("too_many_entities", most=str(MAX_ENTITIES))
        return await super()._async_read(entity_ids)
