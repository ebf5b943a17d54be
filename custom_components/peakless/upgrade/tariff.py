"""The contract's terms that version 1.1 took without asking."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant, callback

from .. import const
from ..common.issues import Issue, async_set_issue
from ..flows.contract import charges_to_ask, lacks_market_price
from ..flows.doubts import net_metering_doubts, typed_doubts
from ..sources import SOURCES

MARKS = {
    const.CONF_CHARGES_UNASKED: Issue.CHARGES_UNASKED,
    const.CONF_EXPORT_UNASKED: Issue.EXPORT_UNASKED,
    const.CONF_AMOUNTS_UNASKED: Issue.AMOUNTS_UNASKED,
    const.CONF_NET_METERING_ENDED: Issue.NET_METERING_ENDED,
}


def upgraded_tariff(hass: HomeAssistant, stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return an entry's data with safe terms, and a mark for each question that is open."""
    data = dict(stored)
    if SOURCES[data[const.CONF_SOURCE]].is_billed_as_published or data[const.CONF_SOURCE] == const.COMMUNITY:
        # It was left over from another source, and averaged prices that are billed as they stand.
        data.pop(const.CONF_BILLING, None)
    if _has_default_charges(data):
        data[const.CONF_CHARGES_UNASKED] = True
    if typed_doubts(data):
        data[const.CONF_AMOUNTS_UNASKED] = True
    if net_metering_doubts(hass, data):
        return _with_export_set_aside(data | {const.CONF_NET_METERING: False}, const.CONF_NET_METERING_ENDED)
    if lacks_market_price(hass, data):
        return _with_export_set_aside(data, const.CONF_EXPORT_UNASKED)
    return data


@callback
def async_ask_about_tariff(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Raise a repair for each mark."""
    for mark, issue in MARKS.items():
        async_set_issue(hass, issue, active=mark in entry.data)


def _with_export_set_aside(data: Mapping[str, Any], mark: str) -> dict[str, Any]:
    """Let export earn the fixed amount alone until the owner answers. The mark keeps what they had, for the form.

    A negative amount is left out too, since a fee with no price beside it would have all sun curtailed.
    """
    follows, amount = data.get(const.CONF_FEED_IN_FOLLOWS, False), data.get(const.CONF_FEED_IN, 0.0)
    return {
        **data,
        mark: {const.CONF_FEED_IN_FOLLOWS: follows, const.CONF_FEED_IN: amount},
        const.CONF_FEED_IN_FOLLOWS: False,
        const.CONF_FEED_IN: max(amount, 0.0),
    }


def _has_default_charges(data: Mapping[str, Any]) -> bool:
    asked = charges_to_ask(SOURCES[data[const.CONF_SOURCE]], data[CONF_CURRENCY])
    has_fee = any(data.get(key) for key in (const.CONF_FEE, const.CONF_TAX, const.CONF_NETWORK_CHARGES))
    lacks_fee = const.CONF_FEE in asked and not has_fee
    lacks_vat = const.CONF_VAT in asked and not data[const.CONF_VAT]
    return lacks_fee or lacks_vat
