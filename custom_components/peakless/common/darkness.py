"""Whether it is too dark for any solar power."""

from datetime import datetime
from functools import lru_cache

from astral import Observer
from astral.sun import elevation
from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..solver_core.forecasting.journal import SLOTS
from ..solver_core.model import HOUR
from ..solver_core.model.clock import SLOT, slot_start

DARK_DEGREES = -5.0
"""The sun's height in the middle of a quarter hour at which it stays below the horizon all through it."""
FURTHEST_FROM_ZONE_HOURS = 3.5
"""No place's clock is further than this from its sun."""
NIGHT_BEGINS, NIGHT_ENDS = 22, 4


def is_dark(hass: HomeAssistant, now: datetime) -> bool:
    """Go by the sun's height. A location that does not fit the time zone was never set, so the clock decides there."""
    local = dt_util.as_local(now)
    offset = local.utcoffset()
    hours_apart = (offset / HOUR if offset else 0.0) - hass.config.longitude / 15
    if abs((hours_apart + 12) % 24 - 12) > FURTHEST_FROM_ZONE_HOURS:
        return local.hour >= NIGHT_BEGINS or local.hour < NIGHT_ENDS
    return sun_degrees(hass.config.latitude, hass.config.longitude, slot_start(now)) < DARK_DEGREES


@lru_cache(maxsize=2 * SLOTS)
def sun_degrees(latitude: float, longitude: float, slot: datetime) -> float:
    """Return the sun's height in the middle of a slot. Each reading of the history asks for all of its slots again."""
    return float(elevation(Observer(latitude, longitude), slot + SLOT / 2))
