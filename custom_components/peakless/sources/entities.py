"""Sources that are read from entities' attributes, which costs their provider no request."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, tzinfo
from typing import Any, ClassVar, override

import probatio
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, CONF_CURRENCY, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.selector import EntitySelector, EntitySelectorConfig
from homeassistant.util import dt as dt_util

from ..compat.currencies import CURRENCY_CODES
from ..forms.selectors import Fields
from ..solver_core.forecasting.prices import PriceBook, Quote, combined
from .base import PriceError, PriceSource
from .currencies import currencies_of
from .price_lists import MAX_ITEMS, read_quotes, scaled
from .units import scale_of

CONF_ENTITY = "entity"


def text_in(state: State, attribute: str) -> str:
    """Return an attribute that should be a short text, fit for a message. Anything else is empty."""
    text = state.attributes.get(attribute)
    if not isinstance(text, str):
        return ""
    return "".join(each if each.isprintable() else " " for each in text[:60])


def unit_of(state: State) -> str:
    """Return an entity's unit, which may be empty."""
    return text_in(state, ATTR_UNIT_OF_MEASUREMENT)


def currencies_in(state: State) -> frozenset[str]:
    """Return the currencies that an entity's prices may be in, by its unit or else by its attribute `currency`."""
    by_unit, named = currencies_of(unit_of(state)), text_in(state, CONF_CURRENCY).upper()
    return frozenset({named}) if len(by_unit) != 1 and named in CURRENCY_CODES else by_unit


def registered(hass: HomeAssistant, platform: str) -> list[er.RegistryEntry]:
    """Return an integration's enabled entities. People rename them, so they are told apart by their unique ids."""
    return [each for each in er.async_get(hass).entities.values() if each.platform == platform and not each.disabled]


def one_of(entities: Sequence[er.RegistryEntry]) -> Fields:
    """Return the field that picks an entity, with the first filled in."""
    ids = [each.entity_id for each in entities]
    marker = probatio.Required(CONF_ENTITY, default=ids[0] if ids else probatio.UNDEFINED)
    return {marker: EntitySelector(EntitySelectorConfig(include_entities=ids))}


class AttributeSource(PriceSource):
    """Reads lists of prices, in the executor. Where entities overlap, the first holds."""

    lists: ClassVar[tuple[str, ...] | None] = None
    """The attributes to read, if not all."""

    @property
    def import_ids(self) -> Sequence[str]:
        """The entities with the prices for import."""
        return [self.settings[CONF_ENTITY]]

    @property
    def export_ids(self) -> Sequence[str]:
        """The entities with the prices for export."""
        return ()

    @property
    @override
    def entity_ids(self) -> Sequence[str]:
        return list(dict.fromkeys([*self.import_ids, *self.export_ids]))

    @property
    @override
    def currency(self) -> str:
        states = filter(None, map(self.hass.states.get, self.import_ids))
        return self.fixed_currency or next(filter(None, map(self.currency_in, states)), super().currency)

    @property
    @override
    def unclear_unit(self) -> str:
        if self.fixed_currency:
            return ""
        for state in filter(None, map(self.hass.states.get, self.entity_ids)):
            if currencies_in(state) and self.currency_in(state) is None:
                return unit_of(state)
        return ""

    @property
    @override
    def unit_may_change(self) -> bool:
        return self.fixed_currency is None

    def currency_in(self, state: State) -> str | None:
        """Return the currency that an entity names. A sign that several have, such as "kr", means the home's."""
        possible = currencies_in(state)
        if len(possible) == 1:
            return min(possible)
        likely = (self.hass.config.currency, self.settings.get(CONF_CURRENCY))
        return next((currency for currency in likely if currency in possible), None)

    def scale(self, state: State) -> float:
        """Return the factor that turns an entity's prices into ones per kWh."""
        if (scale := scale_of(unit_of(state))) is None:
            raise PriceError(
                "unknown_unit" if unit_of(state) else "no_unit", entity=state.entity_id, unit=unit_of(state)
            )
        return scale

    def parse(self, attributes: Mapping[str, Any], today: date, zone: tzinfo) -> list[Quote]:
        """Return the prices in an entity's attributes, in its own unit."""
        return read_quotes(self._lists_in(attributes), today, zone)

    @override
    async def async_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        return await self._async_read(self.import_ids)

    @override
    async def async_export_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        if not (entity_ids := self.export_ids):
            raise PriceError("no_export_prices")
        return await self._async_read(entity_ids)

    async def _async_read(self, entity_ids: Sequence[str]) -> list[Quote]:
        states = [each for each in map(self.hass.states.get, entity_ids) if each and each.state != STATE_UNAVAILABLE]
        for state in states:
            if not self.fixed_currency and self.expected_currency not in currencies_in(state):
                self.check_currency(self.currency_in(state))
            if sum(map(len, self._lists_in(state.attributes).values())) > MAX_ITEMS:
                raise PriceError("too_many_prices", entity=state.entity_id, most=str(MAX_ITEMS))
        if quotes := await self.hass.async_add_executor_job(self._read, states, dt_util.get_default_time_zone()):
            return quotes
        raise PriceError("no_price_list", entities=", ".join(entity_ids))

    def _read(self, states: Sequence[State], zone: tzinfo) -> list[Quote]:
        # A list without stamps belongs to the day on which it was last changed.
        return combined(
            scaled(quotes, self.scale(state))
            for state in states
            if (quotes := self.parse(state.attributes, state.last_updated.astimezone(zone).date(), zone))
        )

    def _lists_in(self, attributes: Mapping[str, Any]) -> dict[str, Sequence[Any]]:
        names = self.lists or attributes
        return {str(name): items for name in names if isinstance(items := attributes.get(name), list | tuple)}


class IntegrationSource(AttributeSource):
    """Offered where its integration has an entity with prices."""

    platform: ClassVar[str]
    suffix: ClassVar[str] = ""
    """How the unique id of the entity with the import prices ends."""
    export_suffix: ClassVar[str | None] = None
    """What stands in its place for the entity with the export prices."""

    @classmethod
    def candidates(cls, hass: HomeAssistant) -> list[er.RegistryEntry]:
        """Return the entities to choose from, the likeliest first."""
        return [each for each in registered(hass, cls.platform) if each.unique_id.endswith(cls.suffix)]

    @classmethod
    @override
    def is_available(cls, hass: HomeAssistant) -> bool:
        return bool(cls.candidates(hass))

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        return one_of(cls.candidates(hass))

    @classmethod
    @override
    def likely_currency(cls, hass: HomeAssistant) -> str:
        states = (hass.states.get(each.entity_id) for each in cls.candidates(hass))
        named = (cls(hass, {}).currency_in(state) for state in states if state)
        return cls.fixed_currency or next(filter(None, named), hass.config.currency)

    @classmethod
    @override
    def likely_exports(cls, hass: HomeAssistant) -> bool:
        return any(cls(hass, {CONF_ENTITY: each.entity_id}).export_ids for each in cls.candidates(hass)[:1])

    @property
    @override
    def has_export(self) -> bool:
        return self.export_suffix is not None

    @property
    @override
    def export_ids(self) -> Sequence[str]:
        return () if self.export_suffix is None else self.siblings(self.export_suffix)

    def siblings(self, *suffixes: str) -> list[str]:
        """Return the enabled entities whose unique id is the chosen one's with another ending."""
        registry = er.async_get(self.hass)
        if (chosen := registry.async_get(self.settings[CONF_ENTITY])) is None:
            return []
        stem = chosen.unique_id.removesuffix(self.suffix)
        found = (registry.async_get_entity_id(chosen.domain, self.platform, stem + suffix) for suffix in suffixes)
        return [each for each in found if each and not registry.entities[each].disabled]
