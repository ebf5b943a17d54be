"""A battery's settings, as its brand's profile supplies them."""

from typing import Any

from ... import const
from ...profiles import Binding, may_command
from ...profiles.battery_part import BatteryPart, ModeScript
from ...profiles.syntax import template
from ...solver_core.model import BatteryMode
from .keys import (
    CONF_DISCHARGE_POWER,
    CONF_EXPIRY,
    CONF_MODE_TEMPLATE,
    CONF_POWER_IS_CHARGE,
    CONF_RENEWAL_IS_STORED,
    CONF_SETS_POWER,
)


def told_settings(binding: Binding) -> dict[str, Any]:
    """Return what to store for a battery that was found: the reference, and the ratings that its entities tell."""
    battery = _battery_of(binding)
    ratings = {
        const.CONF_CAPACITY: binding.number(battery.capacity_kwh),
        const.CONF_POWER: binding.number(battery.charge_kw),
        CONF_DISCHARGE_POWER: binding.number(battery.discharge_kw),
    }
    return binding.reference() | {key: round(rating, 2) for key, rating in ratings.items() if rating}


def supplied_settings(binding: Binding) -> dict[str, Any]:
    """Return the settings that are never stored, so that a mended profile reaches those who already use it."""
    battery, modes = _battery_of(binding), offered_modes(binding)
    settings: dict[str, Any] = {
        **binding.sensors(),
        CONF_POWER_IS_CHARGE: battery.power_is_charge,
        CONF_SETS_POWER: _sets_power(binding) and any(mode.is_forced for mode in modes),
        CONF_EXPIRY: battery.lasts_minutes,
        CONF_RENEWAL_IS_STORED: battery.renewal_is_stored,
        const.CONF_DAILY_WRITES: battery.daily_writes or const.USUAL_DAILY_WRITES,
    }
    for mode, script in modes.items():
        build = binding.release if mode is BatteryMode.AUTO else binding.actions
        settings[mode.value] = build(script.steps)
    if branches := [f"'{mode}' if ({script.shown}) else " for mode, script in modes.items() if script.shown]:
        settings[CONF_MODE_TEMPLATE] = template(binding.filled("".join(branches)) + "'unknown'")
    return settings


def offered_modes(binding: Binding) -> dict[BatteryMode, ModeScript]:
    """Return the modes that this battery has. It has none that it could not be brought back from."""
    modes = {mode: script for mode, script in _battery_of(binding).modes.items() if _can_set(binding, script)}
    if not may_command(binding) or BatteryMode.AUTO not in modes:
        return {}
    return modes


def _can_set(binding: Binding, script: ModeScript) -> bool:
    if not binding.can_run(script.steps) or {*script.needs, *script.takes} - binding.entities.keys():
        return False
    return all(binding.entities[role].takes(value) for role, value in script.takes.items())


def _sets_power(binding: Binding) -> bool:
    sets_power = _battery_of(binding).sets_power
    if isinstance(sets_power, str):
        return sets_power in binding.entities
    return sets_power


def _battery_of(binding: Binding) -> BatteryPart:
    assert binding.profile.battery is not None
    return binding.profile.battery
