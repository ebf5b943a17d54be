"""The inverter's settings as its owner has them, which its actions get as the variable `own`."""

import re
from collections.abc import Mapping
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant

from ...common.hardware import unit_shown_by
from ...profiles.noted import as_state, noted
from .actions import async_run_actions

UPDATE_ENTITY = "homeassistant.update_entity"
_ASKED_FOR = re.compile(r"""\bown\b[ |a-z(){}]*\.get\(\\?['"](\w+\.\w+)""")


async def async_read_own_settings(hass: HomeAssistant, release: list[Any]) -> dict[str, str]:
    """Return what to store of each entity that the actions of a release look up in `own`."""
    entity_ids = set(_ASKED_FOR.findall(repr(release)))
    # An integration that does not poll would not show what was changed in the inverter's app.
    updates = [step for step in release if step.get("action") == UPDATE_ENTITY]
    if entity_ids and updates:
        await async_run_actions(hass, "Reading an inverter's settings", updates, is_last_try=True)
    states = filter(None, map(hass.states.get, sorted(entity_ids)))
    return {state.entity_id: noted(state) for state in states if state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)}


def own_variable(hass: HomeAssistant, stored: Mapping[str, str]) -> dict[str, str]:
    """Return the stored settings as states, each in the unit that its entity has now."""
    return {entity_id: as_state(setting, unit_shown_by(hass, entity_id)) for entity_id, setting in stored.items()}
