"""Running the actions that a household has put into a form."""

import asyncio
import logging
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE
from homeassistant.core import Context, HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script, async_validate_actions_config

from ...const import DOMAIN
from ...profiles.writing import FAILURE
from ...solver_core.control import ActionOutcome

_LOGGER = logging.getLogger(__name__)

LONGEST_SECONDS = 120


class _AwayError(HomeAssistantError):
    """Some of the actions' entities are unavailable."""


async def async_validated(hass: HomeAssistant, actions: Any) -> list[Any]:
    """Return actions as a script takes them, or raise."""
    steps: list[Any] = []
    for step in cv.ensure_list(actions):
        if steps:
            # Checking a step compiles its templates, and a brand's mode may have dozens.
            await asyncio.sleep(0)
        steps += cv.SCRIPT_SCHEMA([deepcopy(step)])
    return await async_validate_actions_config(hass, steps)


async def async_run_actions(
    hass: HomeAssistant, what: str, actions: Any, variables: Mapping[str, Any] | None = None, *, is_last_try: bool
) -> ActionOutcome:
    """Run actions, and return how that went. `what` names them in the log.

    They are not run while one of their entities is unavailable, unless this is the last try.
    """
    limit = asyncio.timeout(LONGEST_SECONDS)
    try:
        script = Script(hass, await async_validated(hass, actions), what, DOMAIN, log_exceptions=False)
        try:
            async with limit:
                await _async_run(hass, script, variables, is_last_try=is_last_try)
        finally:
            await script.async_unload()
    except Exception as error:  # noqa: BLE001 - an action may raise anything
        _LOGGER.warning("%s failed: %s", what, str(error) or repr(error))
        if isinstance(error, _AwayError):
            return ActionOutcome.AWAY
        return ActionOutcome.ABANDONED if limit.expired() else ActionOutcome.FAILED
    return ActionOutcome.SENT


async def _async_run(
    hass: HomeAssistant, script: Script, variables: Mapping[str, Any] | None, *, is_last_try: bool
) -> None:
    # Home Assistant skips an unavailable entity without an error, and a machine that has just got power is one.
    away = [entity for entity in script.referenced_entities if hass.states.is_state(entity, STATE_UNAVAILABLE)]
    if is_last_try or not away:
        result = await script.async_run(variables or {}, context=Context())
        if result and isinstance(result.service_response, Mapping) and FAILURE in result.service_response:
            raise HomeAssistantError(result.service_response[FAILURE])
    if away := [entity for entity in away if hass.states.is_state(entity, STATE_UNAVAILABLE)]:
        raise _AwayError(f"unavailable: {', '.join(sorted(away))}")
