"""Tibber: a home's total price, with tax and VAT."""

from collections.abc import Sequence
from datetime import date, time
from typing import Any, override

from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..forms.selectors import Fields
from ..solver_core.forecasting.prices import Quote
from ..solver_core.model.clock import DAY, on_day
from .actions import DailySource
from .base import Included, PriceError
from .currencies import currency_of
from .entities import CONF_ENTITY, one_of, registered


class TibberSource(DailySource):
    """A home is chosen by its price sensor. From 13:00, each call is a request until Tibber has tomorrow."""

    name, domain, action = "Tibber", "tibber", "get_prices"
    included = Included.ALL
    lacks_network_charges_in = ("NOK", "SEK")
    published_from = time(13)

    @classmethod
    @override
    def is_available(cls, hass: HomeAssistant) -> bool:
        return super().is_available(hass) and bool(cls._sensors(hass))

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        return one_of(cls._sensors(hass))

    @classmethod
    @override
    def likely_currency(cls, hass: HomeAssistant) -> str:
        return next(filter(None, map(_currency, cls._sensors(hass))), hass.config.currency)

    @property
    @override
    def currency(self) -> str:
        sensor = er.async_get(self.hass).async_get(self.settings[CONF_ENTITY])
        named = _currency(sensor) if sensor else None
        return named or self.settings.get(CONF_CURRENCY) or super().currency

    @override
    async def async_day(self, day: date) -> Sequence[Quote]:
        self.check_currency(self.currency)
        zone = await self.async_zone()
        start, end = (on_day(each, time(), zone).isoformat() for each in (day, day + DAY))
        return await self.async_call({"start": start, "end": end}, "prices")

    @override
    def items_in(self, found: Any) -> Any:
        """Homes are listed by nickname, which their devices bear too, unless it is unset or has just been changed."""
        devices = dr.async_get(self.hass)
        names = {
            each.entity_id: device.name
            for each in self._sensors(self.hass)
            if each.device_id and (device := devices.async_get(each.device_id))
        }
        if (chosen := self.settings[CONF_ENTITY]) not in names:
            raise PriceError("entity_gone", entity=chosen)
        own = names.pop(chosen)
        if own in found:
            keys, is_shared = [own], own in names.values()
        else:
            keys, is_shared = list(found.keys() - names.values()), not found.keys() >= set(names.values())
        if len(keys) != 1 or is_shared:
            raise PriceError("home_not_found", name=str(own))
        return found[keys[0]]

    @classmethod
    def _sensors(cls, hass: HomeAssistant) -> list[er.RegistryEntry]:
        return [each for each in registered(hass, cls.domain) if each.translation_key == "electricity_price"]


def _currency(sensor: er.RegistryEntry) -> str | None:
    return currency_of(sensor.unit_of_measurement or "")
