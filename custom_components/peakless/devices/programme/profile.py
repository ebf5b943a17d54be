"""A connected appliance's settings and readings, as its brand's profile gives them."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_OFF,
    STATE_ON,
    STATE_OPEN,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import DurationConverter

from ... import const
from ...common.hardware import as_number
from ...profiles import PROFILES, Binding, may_command
from ...profiles.appliance_part import AppliancePart
from ...solver_core.control.devices.programme import MachineReading
from .keys import CONF_START_ACTION

ROLE_PREFIX = "machine_"
"""Each entity that is read is a setting of its own, so that a change of its state makes the appliance decide."""
LONGEST_SECONDS = 86400


def told_settings(binding: Binding) -> dict[str, Any]:
    """Return what to store for a machine that was found.

    That is only the reference. What its entities show now is about one programme, which need not be the usual one.
    """
    return binding.reference()


def supplied_settings(binding: Binding) -> dict[str, Any]:
    """Return the settings that are never stored, so that a mended profile reaches those who already use it."""
    part = binding.profile.appliance
    assert part is not None
    found = {ROLE_PREFIX + role: binding.entity_id(role) for role in part.read_roles()}
    settings: dict[str, Any] = {key: entity_id for key, entity_id in found.items() if entity_id}
    if may_command(binding) and binding.can_run(part.start):
        settings[CONF_START_ACTION] = binding.actions(part.start)
    return settings


def read_machine(hass: HomeAssistant, data: Mapping[str, Any]) -> MachineReading:
    """Return what a machine's own entities show."""
    profile = PROFILES.get(data[const.CONF_PROFILE])
    if profile is None or (part := profile.appliance) is None:
        return MachineReading()
    states = _known_states(hass, part, data)
    texts = {role: state.state for role, state in states.items()}
    if texts.get(part.connection or "") == STATE_OFF:
        return MachineReading()
    door = texts.get(part.door or "")
    return MachineReading(
        activity=part.activity(texts),
        is_allowed=_is_allowed(part, texts),
        is_open=None if door is None else door in (STATE_ON, STATE_OPEN),
        programme=texts.get(part.programme or ""),
        length=_duration(states.get(part.length or "")),
        remaining=_time_left(states.get(part.remaining or "")),
    )


def _known_states(hass: HomeAssistant, part: AppliancePart, data: Mapping[str, Any]) -> dict[str, State]:
    states = {role: hass.states.get(data.get(ROLE_PREFIX + role, "")) for role in part.read_roles()}
    return {
        role: each for role, each in states.items() if each and each.state not in (STATE_UNAVAILABLE, STATE_UNKNOWN)
    }


def _is_allowed(part: AppliancePart, texts: Mapping[str, str]) -> bool | None:
    shown = texts.get(part.remote_start.entity)
    if shown in part.remote_start.allowed:
        return True
    return False if shown in part.remote_start.forbidden else None


def _duration(state: State | None) -> timedelta | None:
    """Return what a sensor of a duration shows, in whichever unit its owner has chosen."""
    if state is None or (value := as_number(state.state)) is None:
        return None
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if unit not in DurationConverter.VALID_UNITS:
        return None
    seconds = DurationConverter.convert(value, unit, UnitOfTime.SECONDS)
    return timedelta(seconds=round(seconds)) if 0 <= seconds <= LONGEST_SECONDS else None


def _time_left(state: State | None) -> timedelta | None:
    """Return what a sensor of a duration or of the finish time shows."""
    end = dt_util.parse_datetime(state.state) if state else None
    if end is None or end.tzinfo is None:
        return _duration(state)
    return end - dt_util.utcnow()
