"""The driver of a dishwasher, a washer or a dryer."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from datetime import time, timedelta
from typing import Any, override

from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from .. import const
from ..issues import Issue
from ..solver_core.control import Programme, ProgrammeState, Status, Step
from .actions import async_run_actions
from .driver import Driver
from .hardware import async_highest_kw


class ProgrammeDriver(Driver[ProgrammeState]):
    """Also runs the start action of a connected appliance."""

    model = "Programme appliance"
    appliance: Programme
    _starting: asyncio.Task[None] | None = None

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

    @override
    async def async_prepare(self) -> None:
        """Find out whether a machine that is new to us is only in a lull of its programme."""
        if self.power_sensor and self.state.cycle.seen_at is None:
            now, pause = dt_util.utcnow(), self.appliance.longest_pause
            if await async_highest_kw(self.home.hass, self.power_sensor, now - pause) > self.appliance.threshold_kw:
                self.state = replace(self.state, cycle=replace(self.state.cycle, unsure_until=now + pause))

    @override
    async def async_stop(self, *, release: bool) -> None:
        """Let a start action end, since it cannot be run again."""
        await super().async_stop(release=release)
        if self._starting is not None:
            await asyncio.wait([self._starting])

    async def async_forgive(self) -> None:
        """Let the appliance be held again, after a hold from which it did not resume."""
        await self.home.async_change({self: replace(self.state, hold_failed=False)})

    @callback
    @override
    def _async_follow_up(self, step: Step[ProgrammeState]) -> None:
        state, was_told = step.state, step.state.run.action.tries > 0
        if step.start:
            self._starting = self.home.entry.async_create_background_task(
                self.home.hass, self._async_start_programme(), f"{const.DOMAIN} start {self.key}", eager_start=False
            )
        elif self._starting is not None and not was_told:
            # Its run has been cancelled.
            self._starting.cancel()
        self._async_set_issue(Issue.HOLD_FAILED, active=state.hold_failed and self.appliance.holds)
        self._async_set_issue(Issue.START_FAILED, active=was_told and state.phase is Status.DID_NOT_START)

    async def _async_start_programme(self) -> None:
        # Stored first, so that a crash never starts a programme twice.
        await self.home.async_save()
        outcome = await async_run_actions(
            self.home.hass,
            f"The start action of {self.subentry.title}",
            self.subentry.data[const.CONF_START_ACTION],
            is_last_try=self.state.run.action.is_last_try,
        )
        self.async_apply(self.appliance.start_reported(self.state, outcome))
