"""The solar forecasts that integrations give the Energy dashboard.

No action or entity gives every provider's forecast in one form. So this leans on the loader to find their `energy`
platforms, and calls those as the dashboard does.
"""

from collections.abc import Mapping
from datetime import datetime, time
from itertools import pairwise
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.loader import IntegrationNotLoaded, async_get_loaded_integration
from homeassistant.util import dt as dt_util

from ..solver_core.model import HOUR
from ..solver_core.model.clock import slot_start


def forecast_providers(hass: HomeAssistant) -> list[ConfigEntry]:
    """Return the config entries whose integration offers the Energy dashboard a forecast."""
    providers = []
    for entry in hass.config_entries.async_entries(include_ignore=False):
        try:
            if async_get_loaded_integration(hass, entry.domain).platforms_exists(("energy",)):
                providers.append(entry)
        except IntegrationNotLoaded:
            continue
    return providers


def inverter_kw_of(entry: ConfigEntry) -> float | None:
    """Return the inverter's rating that Forecast.Solar was given. This leans on its options, which are in W."""
    if entry.domain != "forecast_solar":
        return None
    return (entry.options.get("inverter_size") or 0) / 1000 or None


def peak_kw_of(entry: ConfigEntry) -> float | None:
    """Return the peak power of the panels that Forecast.Solar was given. This leans on a subentry for each plane."""
    if entry.domain != "forecast_solar":
        return None
    return sum(plane.data.get("modules_power", 0) for plane in entry.subentries.values()) / 1000 or None


async def async_forecast_wh(hass: HomeAssistant, entry: ConfigEntry) -> Mapping[Any, Any]:
    """Return a provider's Wh by time stamp, unchecked. It may raise whatever the provider's library does."""
    platform = await async_get_loaded_integration(hass, entry.domain).async_get_platform("energy")
    forecast = await platform.async_get_solar_forecast(hass, entry.entry_id)
    return forecast["wh_hours"] if forecast else {}


def ends_at_sunset(wh: Mapping[datetime, float]) -> bool:
    """Tell whether Forecast.Solar's stamps name the end of each period, as they do up to Home Assistant 2026.10.

    Then the last stamp is a sunset, at odd seconds, and a sunset has energy. Otherwise a sunset starts the night.
    """
    stamps = sorted(wh)
    gaps = ((stamp, later) for stamp, later in pairwise(stamps) if later - stamp > 2 * HOUR)
    # Later releases leave out a sunset that the service follows with a zero at midnight.
    sunsets = (stamp for stamp, later in gaps if dt_util.as_local(later).time() != time())
    return bool(stamps) and (stamps[-1] != slot_start(stamps[-1]) or any(wh[stamp] for stamp in sunsets))
