"""What a preset is, how it finds its entities, and the steps that it is made of."""

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from homeassistant.const import STATE_UNAVAILABLE, STATE_UNKNOWN
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from ..own_settings import own_value

type ScriptStep = dict[str, Any]


class PresetError(Exception):
    """No preset can be made. The key names the translated reason, and the words fill it in."""

    def __init__(self, key: str, **words: str) -> None:
        super().__init__(key, words)
        self.key = key
        self.words = words


@dataclass(frozen=True, kw_only=True)
class Preset:
    """How to command one battery.

    Each sequence runs with the variables power_w, target_soc, duration_s, soc, charge_w, discharge_w and own.
    """

    actions: Mapping[str, list[ScriptStep]]
    """By mode: auto, and those of no_discharge, charge, no_charge and discharge that the battery has."""
    sets_power: bool
    """Whether charge and discharge follow power_w."""
    expiry_minutes: float = 0
    """How long a command lasts, or 0 if it never lapses."""
    renewal_is_stored: bool = False
    """Whether sending a mode again may wear flash memory."""
    daily_writes: int | None = None
    """A larger budget than the usual one, where commands are not stored."""
    mode_template: str | None = None
    """Gives the mode that the inverter shows, or anything else if it shows none."""
    level_sensor: str | None = None
    power_sensor: str | None = None
    power_is_charge: bool = False
    """Whether the power sensor is positive while charging."""


class InverterSite:
    """The entities of the inverter or site that a device belongs with, found by their unique ids.

    An entity is named as "platform.key", and `unique_id` is the shell pattern that its key fits into. Where one config
    entry may hold several inverters, `inverter` names an entity that each has, and `battery` one that only those with
    a battery have.
    """

    def __init__(
        self, hass: HomeAssistant, device: dr.AnyDeviceEntry, unique_id: str, inverter: str = "", battery: str = ""
    ) -> None:
        self._hass = hass
        self._unique_id = unique_id
        self._entries = er.async_entries_for_config_entry(er.async_get(hass), device.config_entry_id)
        if not battery:
            return
        storing = {entry.device_id for entry in self._matches(battery)}
        inverters = storing | {entry.device_id for entry in self._matches(inverter)}
        chosen = self._among(device.id, inverters)
        if chosen is None and len(storing) > 1:
            raise PresetError("preset_ambiguous")
        own = {chosen} if chosen else storing
        self._entries = [entry for entry in self._entries if self._among(entry.device_id, inverters) in {None, *own}]

    def _among(self, device_id: str | None, inverters: set[str | None]) -> str | None:
        """Return the nearest inverter at or above a device."""
        seen = set()
        while device_id and device_id not in inverters:
            device = dr.async_get(self._hass).async_get(device_id)
            if device is None or device_id in seen:
                return None
            seen.add(device_id)
            device_id = device.via_device_id if isinstance(device, dr.DeviceEntry) else device.parent_device_id
        return device_id

    def _matches(self, name: str) -> list[er.RegistryEntry]:
        platform, key = name.split(".")
        pattern = self._unique_id.format(key)
        return [entry for entry in self._entries if entry.domain == platform and fnmatchcase(entry.unique_id, pattern)]

    def count(self, name: str) -> int:
        """Return how many such entities there are, enabled or not."""
        return len(self._matches(name))

    def find(self, name: str) -> str | None:
        """Return an entity that the preset can do without, if there is just one and it is enabled."""
        found = self._matches(name)
        return found[0].entity_id if len(found) == 1 and not found[0].disabled else None

    def need(self, *names: str) -> list[str]:
        """Return the entities that the preset cannot do without."""
        entries = self._entries_of(*names)
        if disabled := [entry.entity_id for entry in entries if entry.disabled]:
            raise PresetError("preset_disabled", entities=", ".join(disabled))
        return [entry.entity_id for entry in entries]

    def device_of(self, name: str) -> str | None:
        """Return the device that an entity is on, enabled or not."""
        return self._entries_of(name)[0].device_id

    def _entries_of(self, *names: str) -> list[er.RegistryEntry]:
        if missing := [name for name in names if self.count(name) != 1]:
            raise PresetError("preset_missing", missing=", ".join(name.split(".")[1] for name in missing))
        return [self._matches(name)[0] for name in names]

    def need_actions(self, *actions: str) -> None:
        """Make sure that the integration offers these actions."""
        if missing := [action for action in actions if not self._hass.services.has_service(*action.split("."))]:
            raise PresetError("preset_missing", missing=", ".join(missing))

    def setting(self, entity_id: str) -> str:
        """Return what an entity is set to now."""
        state = self._hass.states.get(entity_id)
        if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            raise PresetError("preset_no_value", entity=entity_id)
        return state.state

    def own(self, entity_id: str) -> str:
        """Return an expression for the owner's setting: as it was when `auto` was last left, or else as it is now."""
        return own_value(entity_id, self.setting(entity_id))

    def attribute(self, entity_id: str, name: str) -> Any:
        """Return an attribute of an entity, or None."""
        state = self._hass.states.get(entity_id)
        return state.attributes.get(name) if state else None


def _call(action: str, entity_id: str, **data: str) -> ScriptStep:
    return {"action": action, "target": {"entity_id": entity_id}} | ({"data": data} if data else {})


def when(condition: str, *steps: ScriptStep) -> ScriptStep:
    """Take steps only if an expression is true."""
    return {"if": [{"condition": "template", "value_template": template(condition)}], "then": list(steps)}


def template(expression: str) -> str:
    """Return the template that gives an expression's value."""
    return f"{{{{ {expression} }}}}"


def within(entity_id: str, value: str | float) -> str:
    """Return an expression for the nearest value that a number entity takes."""
    return f"clamp({value}, state_attr('{entity_id}', 'min'), state_attr('{entity_id}', 'max'))"


def shows(entity_id: str, value: str | float) -> str:
    """Return an expression for whether a number entity is as near to a value as it can be set."""
    return f"states('{entity_id}') | float(none) == {within(entity_id, value)}"


def set_number(entity_id: str, value: str | float, *, always: bool = False) -> ScriptStep:
    """Set a number to a value or an expression, within its range. Unless `always`, only if it differs."""
    step = _call("number.set_value", entity_id, value=template(within(entity_id, value)))
    return step if always else when(f"not ({shows(entity_id, value)})", step)


def _watts_in_unit(entity_id: str) -> str:
    return f"(1000 if is_state_attr('{entity_id}', 'unit_of_measurement', 'kW') else 1)"


def read_watts(entity_id: str | None) -> str:
    """Return an expression for a power that may be shown in W or kW. It is 0 without a reading."""
    return f"states('{entity_id}') | float(0) * {_watts_in_unit(entity_id)}" if entity_id else "0"


def set_watts(entity_id: str, watts: str | float, *, always: bool = False) -> ScriptStep:
    """Set a power that may be shown in W or kW."""
    return set_number(entity_id, f"({watts}) / {_watts_in_unit(entity_id)}", always=always)


def set_state(entity_id: str, state: str, *, always: bool = False) -> ScriptStep:
    """Set a switch or a select. Unless `always`, only if it differs."""
    if entity_id.startswith("switch."):
        step = _call(f"switch.turn_{state}", entity_id)
    else:
        step = _call("select.select_option", entity_id, option=state)
    return step if always else when(f"not is_state('{entity_id}', '{state}')", step)


def restore_state(entity_id: str, state: str) -> ScriptStep:
    """Set a switch or a select to the value of an expression, if it differs."""
    if entity_id.startswith("switch."):
        return when(f"{state} == 'on'", set_state(entity_id, "on")) | {"else": [set_state(entity_id, "off")]}
    step = _call("select.select_option", entity_id, option=template(state))
    return when(f"not is_state('{entity_id}', {state})", step)


def first_of(**conditions: str) -> str:
    """Return a template for the first mode whose condition holds."""
    return template("".join(f"'{mode}' if {test} else " for mode, test in conditions.items()) + "'unknown'")
