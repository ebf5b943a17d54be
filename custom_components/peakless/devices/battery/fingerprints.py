"""Numbers that stand for a battery's actions, so that a test's result is known to be about the present ones."""

import json
import re
from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_DEVICE_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ... import const
from ...profiles import PROFILES
from ..base.rated import source_number
from .keys import CONF_MODE_ACTIONS

_ENTITY_ID = re.compile(r"\b[a-z_]+\.[a-z0-9_]+")


def actions_source(hass: HomeAssistant, stored: Mapping[str, Any]) -> int:
    """Return a number for what the owner has chosen: own actions, or a profile and its device.

    Peakless rewrites the actions when an entity is renamed, so each entity counts by its id in the registry.
    """
    registry = er.async_get(hass)

    def lasting_id(match: re.Match[str]) -> str:
        entity = registry.async_get(match[0])
        return entity.id if entity else match[0]

    chosen = [stored.get(key) or None for key in (const.CONF_PROFILE, CONF_DEVICE_ID, *CONF_MODE_ACTIONS)]
    return source_number(_ENTITY_ID.sub(lasting_id, json.dumps(chosen, sort_keys=True, default=str)))


def profile_source(stored: Mapping[str, Any]) -> int | None:
    """Return a number for the parts of its profile that make the actions; None with own actions."""
    if (profile := PROFILES.get(stored.get(const.CONF_PROFILE, ""))) is None:
        return None
    making_modes = {"modes", "sets_power", "lasts_minutes"}
    parts = profile.model_dump_json(include={"entities": True, "battery": making_modes}, exclude_defaults=True)
    return source_number(parts)
