"""The driver of a dishwasher, a washer or a dryer."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from hashlib import sha256
from typing import Any, override

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ... import const
from ...common.hardware import power_kw
from ...common.issues import Issue
from ...compat.recorder import async_past_states
from ...profiles import Binding
from ...solver_core.control import ActionOutcome, DeviceReading, Status, Step
from ...solver_core.control.devices.programme import ConnectedProgramme, Programme, ProgrammeState
from ...solver_core.control.devices.programme.hold import PUMPS_WITHIN
from ..base.actions import async_run_actions
from ..base.driver import Driver, common_settings
from .keys import CONF_ENERGY, CONF_HOLD, CONF_START_ACTION
from .profile import read_machine, supplied_settings


class ProgrammeDriver(Driver[Programme, ProgrammeState]):
    """Also runs the start action of a connected appliance."""

    profile_part = "appliance"
    _starting: asyncio.Task[None] | None = None

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], options: Mapping[str, Any]) -> Programme:
        settings = {
            "power_kw": data[CONF_ENERGY] * 60 / data[const.CONF_DURATION],
            "duration": timedelta(minutes=data[const.CONF_DURATION]),
            "finish_by": time.fromisoformat(data[const.CONF_FINISH_BY]),
            **common_settings(data),
        }
        if const.CONF_PROFILE in data:
            return ConnectedProgramme(**settings)
        return Programme(
            holds=data[CONF_HOLD],
            has_start_action=bool(data.get(CONF_START_ACTION)),
            longest_pause=timedelta(minutes=data[const.CONF_LONGEST_PAUSE]),
            **settings,
        )

    @classmethod
    @override
    def from_profile(cls, binding: Binding) -> dict[str, Any]:
        return supplied_settings(binding)

    @property
    def is_connected(self) -> bool:
        """Whether the machine tells its own state."""
        return const.CONF_PROFILE in self.data

    @override
    def read(self) -> DeviceReading:
        plug = self._read_plug()
        return replace(read_machine(self.hass, self.data), **vars(plug)) if self.is_connected else plug

    @override
    async def async_prepare(self) -> None:
        """Find out whether a machine, a plug or a sensor that is new to us may be in the middle of a programme."""
        if self.is_connected:
            return
        machine, now = self.device, dt_util.utcnow()
        self.state = machine.rewired(self.state, self._identity(self.switch), self._identity(self.power_sensor), now)
        if self.power_sensor is None or self.state.cycle.seen_at is not None:
            return
        powers = await _async_recorded_powers(self.hass, self.power_sensor, now - PUMPS_WITHIN)
        if not powers:
            self.state = machine.with_unknown_past(self.state, now)
        # Each power held until the next was recorded.
        ends = [at for at, _ in powers[1:]] + [now]
        draws = (
            end for (_, kw), end in zip(powers, ends, strict=False) if machine.threshold_kw < kw <= machine.most_kw
        )
        if drew_at := max(draws, default=None):
            self.state = machine.after_earlier_draw(self.state, drew_at)

    def _identity(self, entity_id: str | None) -> str:
        """Return a value that stays when an entity is renamed, and that tells nothing about the home."""
        if entity_id is None:
            return ""
        registered = er.async_get(self.hass).async_get(entity_id)
        return sha256((registered.id if registered else entity_id).encode()).hexdigest()[:12]

    @override
    async def async_finish(self) -> None:
        """Let a start action end, since it cannot be run again."""
        if self._starting is not None:
            await asyncio.wait([self._starting])

    async def async_allow_holds(self) -> None:
        """Let the appliance be held again, after a hold from which it did not resume."""
        self.host.loop.apply_wish(self.key, replace(self.state, hold_failed=False))
        await self.host.store.async_save()

    @callback
    @override
    def async_carry_out(self, step: Step[ProgrammeState]) -> None:
        super().async_carry_out(step)
        state = step.state
        has_tried_start = state.run.action.tries > 0
        if step.start:
            self._starting = self.host.entry.async_create_background_task(
                self.hass, self._async_start_programme(), f"{const.DOMAIN} start {self.key}", eager_start=False
            )
        elif self._starting is not None and not has_tried_start:
            # Its run has been cancelled.
            self._starting.cancel()
        self.identity.async_set_issue(Issue.HOLD_FAILED, active=state.hold_failed and self.device.holds)
        was_ours_to_start = has_tried_start or self.is_connected
        self.identity.async_set_issue(
            Issue.START_FAILED, active=was_ours_to_start and state.phase is Status.DID_NOT_START
        )

    async def _async_start_programme(self) -> None:
        # Stored first, so that a crash never starts a programme twice.
        await self.host.store.async_save()
        # A profile supplies no action while one of its entities is missing or disabled.
        outcome = ActionOutcome.FAILED
        if actions := self.data.get(CONF_START_ACTION):
            what, is_last_try = f"The start action of {self.identity.name}", self.state.run.action.is_last_try
            outcome = await async_run_actions(self.hass, what, actions, is_last_try=is_last_try)
        self.host.loop.apply(self.key, self.device.start_reported(self.state, outcome))


async def _async_recorded_powers(hass: HomeAssistant, sensor: str, since: datetime) -> list[tuple[datetime, float]]:
    """Return each change that the recorder has of a sensor, as its time and its kW. It may have none."""
    states = await async_past_states(hass, sensor, since)
    return [(state.last_changed, kw) for state in states if (kw := power_kw(state)) is not None]
