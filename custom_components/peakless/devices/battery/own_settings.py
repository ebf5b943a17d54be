"""The inverter's settings as its owner has them, which a battery's actions get as the variable `own`."""

import re
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant

from ..base.actions import async_run_actions

UPDATE_ENTITY = "homeassistant.update_entity"
_ASKED_FOR = re.compile(r"""\bown\b[ |a-z(){}]*\.get\(\\?['"](\w+\.\w+)""")


def own_value(entity_id: str, fallback: str) -> str:
    """Return a template expression for the owner's setting of an entity, as a string."""
    return f"(own | default({{}})).get('{entity_id}', '{fallback}')"


async def async_read_own_settings(hass: HomeAssistant, auto_actions: list[Any]) -> dict[str, str]:
    """Return the present state of each entity that the actions for `auto` look up in `own`."""
    entity_ids = set(_ASKED_FOR.findall(repr(auto_actions)))
    # An integration that does not poll would not show what was changed in the inverter's app.
    updates = [step for step in auto_actions if step.get("action") == UPDATE_ENTITY]
    if entity_ids and updates:
        await async_run_actions(hass, "Reading an inverter's settings", updates, is_last_try=True)
    states = filter(None, map(hass.states.get, sorted(entity_ids)))
    return {state.entity_id: state.state for state in states if state.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)}
