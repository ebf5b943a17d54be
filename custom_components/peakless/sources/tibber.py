"""Tibber: a home's total price, with tax and VAT."""

from collections.abc import Sequence
from datetime import date, time
from typing import override

from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..selectors import Fields
from ..solver_core.forecasting.prices import Quote
from ..solver_core.model.clock import DAY, on_day
from .actions import DailySource
from .base import Included, PriceError
from .entities import CONF_ENTITY, one_of, registered
from .units import currency_of


class TibberSource(DailySource):
    """A home is chosen by its price sensor. From 13:00, each call is a request until Tibber has tomorrow."""

    name, domain, action = "Tibber", "tibber", "get_prices"
    included = Included.ALL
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
        return (_currency(sensor) if sensor else None) or super().currency

    @override
    async def async_day(self, day: date) -> Sequence[Quote]:
        zone = await self.async_zone()
        start, end = (on_day(each, time(), zone).isoformat() for each in (day, day + DAY))
        return await self.async_call({"start": start, "end": end}, "prices", self._nickname())

    def _nickname(self) -> str:
        """Return the name under which the action lists the home, which is that of the sensor's device."""
        devices = dr.async_get(self.hass)
        names = {
            each.entity_id: device.name
            for each in self._sensors(self.hass)
            if each.device_id and (device := devices.async_get(each.device_id))
        }
        if (nickname := names.get(self.settings[CONF_ENTITY])) is None:
            raise PriceError("entity_gone", entity=self.settings[CONF_ENTITY])
        if list(names.values()).count(nickname) > 1:
            raise PriceError("same_nickname", nickname=nickname)
        return nickname

    @classmethod
    def _sensors(cls, hass: HomeAssistant) -> list[er.RegistryEntry]:
        return [each for each in registered(hass, cls.domain) if each.translation_key == "electricity_price"]


def _currency(sensor: er.RegistryEntry) -> str | None:
    return currency_of(sensor.unit_of_measurement or "")
