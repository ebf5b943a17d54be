"""Which forecasts the home's inverters have. No two may share one, or its sun would count twice."""

from collections.abc import Iterable, Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant
from homeassistant.loader import IntegrationNotLoaded, async_get_loaded_integration

from ...history.energy_dashboard import async_forecast_entries
from .keys import CONF_FORECAST_ENTRIES, CONF_FORECAST_SENSORS


def chosen_forecasts(settings: Mapping[str, Any]) -> list[str]:
    """Return an inverter's own forecasts: config entries and sensors."""
    return [*settings.get(CONF_FORECAST_ENTRIES, ()), *settings.get(CONF_FORECAST_SENSORS, ())]


async def async_taken_forecasts(hass: HomeAssistant, devices: Iterable[ConfigSubentry]) -> set[str]:
    """Return the forecasts of some devices. An inverter that chose none has the Energy dashboard's."""
    taken: set[str] = set()
    for device in devices:
        if device.subentry_type == "solar":
            taken.update(chosen_forecasts(device.data) or await async_forecast_entries(hass))
    return taken


def forecast_name(hass: HomeAssistant, entry: ConfigEntry) -> str:
    """Return a forecast's integration and title. Forecast.Solar gives its entries none."""
    try:
        integration = async_get_loaded_integration(hass, entry.domain).name
    except IntegrationNotLoaded:
        integration = entry.domain
    return f"{entry.title} ({integration})" if entry.title else integration
