"""Any entity that carries a list of prices in its attributes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import override

import probatio
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers.selector import EntitySelector, EntitySelectorConfig
from homeassistant.util import dt as dt_util

from ..selectors import Fields, choice
from ..solver_core.forecasting.prices import Quote
from .base import PriceError, PriceSource
from .price_lists import read_quotes
from .units import SCALES, currency_of, scale_of

CONF_ENTITIES = "entities"
CONF_UNIT = "unit"
OWN_UNIT = "auto"


class SensorSource(PriceSource):
    """Some integrations keep today and tomorrow on two entities, so several can be chosen."""

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        entities = EntitySelector(EntitySelectorConfig(domain=["sensor", "event"], multiple=True))
        return {
            probatio.Required(CONF_ENTITIES): entities,
            probatio.Required(CONF_UNIT, default=OWN_UNIT): choice("price_unit", [OWN_UNIT, *SCALES]),
        }

    @property
    @override
    def currency(self) -> str:
        states = filter(None, map(self.hass.states.get, self.entity_ids))
        return next(filter(None, (currency_of(_unit(state)) for state in states)), super().currency)

    @property
    @override
    def entity_ids(self) -> Sequence[str]:
        return list(self.settings[CONF_ENTITIES])

    @override
    async def async_quotes(self, now: datetime) -> Sequence[Quote]:
        zone = dt_util.get_default_time_zone()
        quotes: dict[datetime, Quote] = {}
        for state in filter(None, map(self.hass.states.get, self.entity_ids)):
            if state.state == STATE_UNAVAILABLE:
                continue
            # A list without stamps belongs to the day on which it was last changed.
            if found := read_quotes(state.attributes, state.last_updated.astimezone(zone).date(), zone):
                scale = self._scale(state)
                quotes |= {quote.start: replace(quote, price=quote.price * scale) for quote in found}
        if not quotes:
            raise PriceError("no_price_list", entities=", ".join(self.entity_ids))
        return list(quotes.values())

    def _scale(self, state: State) -> float:
        if (scale := SCALES.get(self.settings[CONF_UNIT]) or scale_of(_unit(state))) is None:
            raise PriceError("unknown_unit" if _unit(state) else "no_unit", entity=state.entity_id, unit=_unit(state))
        return scale


def _unit(state: State) -> str:
    return str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "")
