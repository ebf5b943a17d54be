"""What the form for prices is filled with when it is opened again."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_CURRENCY

from .. import const
from ..sources import SOURCES, Included
from .contract import CHARGES, charges_to_ask
from .doubts import AMOUNTS


def carried_over(data: Mapping[str, Any], key: str, currency: str) -> dict[str, Any]:
    """Return what still applies of an entry's data, for the source with this key and for prices in this currency."""
    values = {**data, **data.get(const.CONF_EXPORT_UNASKED, {}), **data.get(const.CONF_NET_METERING_ENDED, {})}
    if data[const.CONF_SOURCE] == key:
        values = _without_unasked_zeros(values) | data[const.CONF_SOURCE_SETTINGS]
    else:
        values = _for_another_source(values, key)
    if currency != data[CONF_CURRENCY]:
        return {name: value for name, value in values.items() if name not in (*AMOUNTS, const.CONF_NETWORK_CHARGES)}
    return values


def _without_unasked_zeros(values: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out a fee or VAT of 0 that was only a default, so that submitting it is no answer."""
    zeros = [name for name in CHARGES if values.get(const.CONF_CHARGES_UNASKED) and not values.get(name)]
    return {name: value for name, value in values.items() if name not in zeros}


def _for_another_source(values: Mapping[str, Any], key: str) -> dict[str, Any]:
    """Keep only what is known to hold whatever the source. A setting that is not named here ends with its source."""
    kept: dict[str, Any] = {}
    is_bare = SOURCES[key].included is Included.NOTHING
    were_added = charges_to_ask(SOURCES[values[const.CONF_SOURCE]], values[CONF_CURRENCY]) == CHARGES
    if is_bare and were_added:
        # Other prices may hold these already. A 0 says that the old ones did, which is no answer for the new ones.
        added = (*CHARGES, const.CONF_TAX, const.CONF_NETWORK_CHARGES)
        kept |= {name: values[name] for name in added if values.get(name)}
    follows = values.get(const.CONF_FEED_IN_FOLLOWS, False)
    if (is_bare or not follows) and not values.get(const.CONF_NET_METERING):
        kept |= {const.CONF_FEED_IN: values.get(const.CONF_FEED_IN, 0), const.CONF_FEED_IN_FOLLOWS: follows}
    return kept
