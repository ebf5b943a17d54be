"""What only the owner knows of their contract, and so has to be asked. The functions take an entry's data."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant

from .. import const
from ..common.settings import follows_export_prices
from ..sources import SOURCES, Included, PriceError, PriceSource

CHARGES = (const.CONF_FEE, const.CONF_VAT)
INCLUDED = (const.CONF_INCLUDED, const.CONF_INCLUDED_VAT)
"""What is taken off a published price to get the market price, which export follows."""


def charges_to_ask(source: type[PriceSource], currency: str) -> tuple[str, ...]:
    """Return which of fee and VAT a source's prices may lack. These have no default, and a typed 0 is an answer."""
    if currency in source.lacks_network_charges_in:
        return (const.CONF_FEE,)
    if source.is_typed or source.included is Included.ALL:
        return ()
    return CHARGES


def has_bare_prices(data: Mapping[str, Any]) -> bool:
    """Tell whether the prices are the market's. Where a source may hold charges, adding both fee and VAT says so."""
    source = SOURCES[data[const.CONF_SOURCE]]
    if source.included is Included.NOTHING:
        return True
    return source.included is Included.SOME and all(data.get(key) for key in CHARGES)


def follows_import_prices(hass: HomeAssistant, data: Mapping[str, Any]) -> bool:
    """Tell whether export follows the prices that are published for import, for want of its own."""
    source = SOURCES[data[const.CONF_SOURCE]](hass, data[const.CONF_SOURCE_SETTINGS])
    return follows_export_prices(data) and not source.has_export


def lacks_market_price(hass: HomeAssistant, data: Mapping[str, Any]) -> bool:
    """Tell whether export would follow prices that may hold tax or VAT, with no word on what to take off."""
    if not follows_import_prices(hass, data) or has_bare_prices(data):
        return False
    return any(key not in data for key in INCLUDED)


def missing_answer(hass: HomeAssistant, data: Mapping[str, Any]) -> PriceError | None:
    """Return the first question that was left open, as an error for the form."""
    asked = charges_to_ask(SOURCES[data[const.CONF_SOURCE]], data[CONF_CURRENCY])
    if any(key not in data for key in asked):
        return PriceError("charges_missing" if asked == CHARGES else "network_fee_missing")
    if lacks_market_price(hass, data):
        return PriceError("included_missing")
    return None
