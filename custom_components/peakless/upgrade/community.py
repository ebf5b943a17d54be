"""In version 1.1, choosing the community's tariff replaced the home's own contract. Only the owner can give it back."""

from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback

from .. import const
from ..common.issues import Issue, async_set_issue


def keep_following_tariff(hass: HomeAssistant, subentry: ConfigSubentry) -> dict[str, Any]:
    """Copy the choice of the tariff, and what was added to it, to the community's settings.

    They then still hold once the owner has entered their own contract in the tariff's place.
    """
    (entry,) = (
        each for each in hass.config_entries.async_entries(const.DOMAIN) if subentry.subentry_id in each.subentries
    )
    if subentry.subentry_type != const.COMMUNITY or entry.data[const.CONF_SOURCE] != const.COMMUNITY:
        return dict(subentry.data)
    return {
        **subentry.data,
        const.CONF_FOLLOWS_TARIFF: True,
        const.CONF_TARIFF_FEE: entry.data[const.CONF_FEE] + entry.data.get(const.CONF_TAX, 0),
        const.CONF_TARIFF_VAT: entry.data[const.CONF_VAT],
        const.CONF_TARIFF_MULTIPLIER: entry.data.get(const.CONF_MULTIPLIER, 1.0),
        const.CONF_TARIFF_NETWORK_CHARGES: entry.data.get(const.CONF_NETWORK_CHARGES, []),
    }


@callback
def async_ask_for_own_contract(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Ask for as long as the tariff is the home's only price source."""
    async_set_issue(hass, Issue.OWN_CONTRACT_MISSING, active=entry.data[const.CONF_SOURCE] == const.COMMUNITY)
