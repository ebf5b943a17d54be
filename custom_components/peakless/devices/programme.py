"""The driver of a dishwasher, a washer or a dryer."""

import asyncio
import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import time, timedelta
from typing import Any, override

from homeassistant.core import Context, callback
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script, async_validate_actions_config

from .. import const
from ..issues import Issue
from ..solver_core.control import Programme, ProgrammeState, Status, Step
from .driver import Driver

_LOGGER = logging.getLogger(__name__)

START_SECONDS = 120


class ProgrammeDriver(Driver[ProgrammeState]):
    """Also runs the start action of a connected appliance."""

    model = "Programme appliance"
    appliance: Programme

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> Programme:
        return Programme(
            power_kw=data[const.CONF_ENERGY] * 60 / data[const.CONF_DURATION],
            duration=timedelta(minutes=data[const.CONF_DURATION]),
            finish_by=time.fromisoformat(data[const.CONF_FINISH_BY]),
            holds=data[const.CONF_HOLD],
            has_start_action=bool(data.get(const.CONF_START_ACTION)),
            longest_pause=timedelta(minutes=data[const.CONF_LONGEST_PAUSE]),
            **common,
        )

    async def async_forgive(self) -> None:
        """Let the appliance be held again, after a hold from which it did not resume."""
        await self.home.async_change({self: replace(self.state, hold_failed=False)})

    @callback
    @override
    def _async_follow_up(self, step: Step[ProgrammeState]) -> None:
        state = step.state
        if step.start:
            self.home.async_spawn(self._async_start_programme(), f"start {self.key}", eager=False)
        self._async_set_issue(Issue.HOLD_FAILED, active=state.hold_failed and self.appliance.holds)
        was_told = state.run.start_tries > 0
        self._async_set_issue(Issue.START_FAILED, active=was_told and state.phase is Status.DID_NOT_START)

    async def _async_start_programme(self) -> None:
        # Stored first, so that a crash never starts a programme twice.
        await self.home.async_save()
        try:
            await self._async_run_action()
        except Exception as error:  # noqa: BLE001 - an action may raise anything
            _LOGGER.warning("The start action of %s failed: %s", self.subentry.title, str(error) or repr(error))
            succeeded = False
        else:
            succeeded = True
        self.async_apply(self.appliance.start_reported(self.state, succeeded=succeeded))

    async def _async_run_action(self) -> None:
        hass = self.home.hass
        sequence = await async_validate_actions_config(
            hass, cv.SCRIPT_SCHEMA(self.subentry.data[const.CONF_START_ACTION])
        )
        script = Script(hass, sequence, f"Start {self.subentry.title}", const.DOMAIN, log_exceptions=False)
        try:
            async with asyncio.timeout(START_SECONDS):
                await script.async_run(context=Context())
        finally:
            await script.async_unload()
