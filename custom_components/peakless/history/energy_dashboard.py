"""What the household has already told the Energy dashboard."""

from collections.abc import Mapping
from typing import Any

from homeassistant.core import HomeAssistant

from .. import const
from ..compat.energy import async_energy_sources
from .balance import Metering

# A battery has either the two totals or counters by direction. Those are named from the battery's side, so its
# "from" is a charge, while the total "from" is a discharge.
TOWARDS_HOME = ("stat_energy_from", "stat_energy_to_home", "stat_energy_to_grid")
AWAY_FROM_HOME = ("stat_energy_to", "stat_energy_from_solar", "stat_energy_from_grid")


async def async_forecast_entries(hass: HomeAssistant) -> list[str]:
    """Return the config entries of its solar forecasts, each once."""
    sources = await async_energy_sources(hass, "solar")
    return list(dict.fromkeys(entry for source in sources for entry in source.get("config_entry_solar_forecast") or ()))


async def async_meterings(hass: HomeAssistant, kind: str, highest_kw: float) -> list[Metering]:
    """Return the statistics of its sources of one type."""
    meterings = []
    for source in await async_energy_sources(hass, kind):
        power = source.get("stat_rate")
        inward = tuple(source[key] for key in TOWARDS_HOME if source.get(key))
        outward = tuple(source[key] for key in AWAY_FROM_HOME if source.get(key))
        name = ", ".join(filter(None, (power, *inward, *outward)))
        meterings.append(Metering(name=name, highest_kw=highest_kw, power=power, inward=inward, outward=outward))
    return meterings


async def async_meter_values(hass: HomeAssistant) -> dict[str, Any]:
    """Return the grid meter, unless there are several, of which none shows the whole connection."""
    meters = {source["stat_rate"] for source in await async_energy_sources(hass, "grid") if source.get("stat_rate")}
    return existing(hass, {const.CONF_METER: meters.pop()}) if len(meters) == 1 else {}


def existing(hass: HomeAssistant, statistics: Mapping[str, str | None]) -> dict[str, Any]:
    """Leave out the statistics that have no entity behind them."""
    return {key: each for key, each in statistics.items() if each and hass.states.get(each)}
