"""Diagnostics, which `peakless plan` can replay."""

from typing import TYPE_CHECKING, Any

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.const import CONF_TOKEN, CONF_URL
from homeassistant.core import HomeAssistant

from .const import CONF_LIMIT_ACTION, CONF_MODE_ACTIONS, CONF_PAGE_KEY, CONF_RELEASE_ACTION, CONF_START_ACTION

if TYPE_CHECKING:
    from .home import PeaklessConfigEntry

# An action may hold a password or a webhook's address.
TO_REDACT = {CONF_START_ACTION, CONF_LIMIT_ACTION, CONF_RELEASE_ACTION, *CONF_MODE_ACTIONS, "actions"}
TO_REDACT |= {CONF_URL, CONF_TOKEN, CONF_PAGE_KEY, "member", "membership"}


async def async_get_config_entry_diagnostics(hass: HomeAssistant, entry: PeaklessConfigEntry) -> dict[str, Any]:
    """Return the settings, the state, the ledger, and the last scenario with its plan."""
    home = entry.runtime_data
    outlook = home.planner.outlook
    return {
        "settings": dict(entry.data),
        "options": dict(entry.options),
        "appliances": async_redact_data([subentry.as_dict() for subentry in entry.subentries.values()], TO_REDACT),
        "state": async_redact_data(home.snapshot(), TO_REDACT),
        "ledgers": await hass.async_add_executor_job(home.books.snapshot),
        "community": async_redact_data(await home.community.async_diagnostics(), TO_REDACT) if home.community else None,
        "price_error": str(home.prices.error) if home.prices.error else None,
        "failure": home.planner.failure,
        "scenario": outlook.scenario.to_dict() if outlook else None,
        "plan": outlook.plan.to_dict() if outlook else None,
    }
