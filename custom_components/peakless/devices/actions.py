"""Running the action that starts a connected appliance."""

import asyncio
import logging
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script, async_validate_actions_config

from ..const import DOMAIN
from ..solver_core.control import Outcome

_LOGGER = logging.getLogger(__name__)

START_SECONDS = 120


async def async_run_start_action(hass: HomeAssistant, name: str, action: Any, *, is_last_try: bool) -> Outcome:
    """Run an appliance's start action, and return how that went."""
    limit = asyncio.timeout(START_SECONDS)
    try:
        sequence = await async_validate_actions_config(hass, cv.SCRIPT_SCHEMA(action))
        script = Script(hass, sequence, f"Start {name}", DOMAIN, log_exceptions=False)
        try:
            async with limit:
                await _async_run(hass, script, is_last_try=is_last_try)
        finally:
            await script.async_unload()
    except Exception as error:  # noqa: BLE001 - an action may raise anything
        _LOGGER.warning("The start action of %s failed: %s", name, str(error) or repr(error))
        return Outcome.ABANDONED if limit.expired() else Outcome.FAILED
    return Outcome.SENT


async def _async_run(hass: HomeAssistant, script: Script, *, is_last_try: bool) -> None:
    # Home Assistant skips an unavailable entity without an error, and a machine that has just got power is one.
    away = [entity for entity in script.referenced_entities if hass.states.is_state(entity, STATE_UNAVAILABLE)]
    if is_last_try or not away:
        await script.async_run(context=Context())
    if away := [entity for entity in away if hass.states.is_state(entity, STATE_UNAVAILABLE)]:
        raise HomeAssistantError(f"unavailable: {', '.join(sorted(away))}")
