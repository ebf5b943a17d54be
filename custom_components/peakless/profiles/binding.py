"""A profile, applied to one device of this home."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE_ID
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import TemplateError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.template import Template

from .. import const
from ..common.hardware import as_number
from .bound_entity import MISSING_TEXTS, BoundEntity
from .noted import noted
from .part import ProfilePart
from .schema import BrandProfile
from .syntax import (
    DEVICE,
    ENTRY,
    PLACEHOLDER,
    SEQUENCES,
    ScriptStep,
    ShortStep,
    expression_of,
    flattened,
    placeholders,
    roles_in,
    short_step,
    short_steps,
    template,
)
from .writing import failing_if_absent, script_for


@dataclass(frozen=True)
class Binding:
    """Knows the entity for each role, and builds plain scripts and templates that name them."""

    hass: HomeAssistant
    key: str
    profile: BrandProfile
    part: str
    anchor: er.RegistryEntry | None
    """The entity by which the device was recognised; None if it is gone."""
    matches: Mapping[str, Sequence[er.RegistryEntry]]
    """For each role all the entities that fit equally well, enabled or not."""
    stored: Mapping[str, Any]
    """The settings of the device in Peakless. One that has only been found has none."""

    # The device

    @property
    def spec(self) -> ProfilePart:
        """What the profile says of this part."""
        return self.profile.parts[self.part]

    @property
    def device_id(self) -> str | None:
        """The recognised device. A YAML package has none."""
        return self.anchor.device_id if self.anchor else None

    @property
    def config_entry_id(self) -> str | None:
        """That of the brand's integration."""
        return self.anchor.config_entry_id if self.anchor else None

    @property
    def config_entry(self) -> ConfigEntry | None:
        """That of the brand's integration."""
        return self.hass.config_entries.async_get_entry(self.config_entry_id or "")

    @property
    def name(self) -> str:
        """What its owner calls the device."""
        device = dr.async_get(self.hass).async_get(self.device_id or "")
        if device is None:
            return self.profile.name
        return device.name_by_user or device.name or self.profile.name

    def entry_setting(self, path: str) -> Any:
        """Return a setting of the brand's integration, by its dotted path; None if it has no such setting."""
        entry = self.config_entry
        value: Any = {**entry.data, **entry.options} if entry else {}
        for key in path.split("."):
            value = value.get(key) if isinstance(value, Mapping) else None
        return value

    def reference(self) -> dict[str, Any]:
        """Return all that has to be stored to make this binding again."""
        reference = {const.CONF_PROFILE: self.key, const.CONF_OWN_SETTINGS: dict(self.own_settings)}
        if self.device_id:
            reference[CONF_DEVICE_ID] = self.device_id
        return reference

    # Its entities

    def registered(self, role: str) -> er.RegistryEntry | None:
        """Return the entity for a role, enabled or not; None if there is none, or if it is not clear which."""
        matches = self.matches.get(role, ())
        if len(matches) == 1 or (matches and self.profile.entities[role].several):
            return next((each for each in matches if not each.disabled), matches[0])
        return None

    @cached_property
    def own_settings(self) -> Mapping[str, str]:
        """What the owner had at set-up, by role. For a device that has only been found, that is what it shows now."""
        if const.CONF_OWN_SETTINGS in self.stored:
            return dict(self.stored[const.CONF_OWN_SETTINGS])
        return self.shown_settings(self.spec.restored_roles())

    def unknown_roles(self) -> set[str]:
        """Return the roles whose setting could not be put back, since neither the owner's nor a usual one is known."""
        unnoted = self.spec.restored_roles() - self.own_settings.keys()
        return {role for role in unnoted if self.profile.entities[role].usual is None}

    def shown_settings(self, roles: Iterable[str]) -> dict[str, str]:
        """Return what some roles show now, as far as that can be their owner's setting."""
        shown = {}
        for role in sorted(roles):
            registered = self.registered(role)
            if registered is None or (state := self.hass.states.get(registered.entity_id)) is None:
                continue
            if BoundEntity(self.profile.entities[role], registered).may_be_owners(state.state):
                shown[role] = noted(state)
        return shown

    @cached_property
    def entities(self) -> Mapping[str, BoundEntity]:
        """The entities that can be used, by role. One whose setting could not be put back is left alone."""
        entities, unknown = {}, self.unknown_roles()
        for role in self.matches:
            registered = self.registered(role)
            if registered and not registered.disabled and role not in unknown:
                entities[role] = BoundEntity(self.profile.entities[role], registered, self.own_settings.get(role))
        return entities

    def entity_id(self, role: str | None) -> str | None:
        """Return the entity for a role, if it can be used."""
        entity = self.entities.get(role or "")
        return entity.entity_id if entity else None

    def sensors(self) -> dict[str, str]:
        """Return the sensors that were found, by the key of the setting that each stands in for.

        Those of a power that takes two go together, and both give way to one that the owner has chosen.
        """
        found = {key: self.entity_id(role) for key, role in self.spec.sensors().items()}
        if second := self.spec.sensors().get(const.CONF_CHARGING_SENSOR):
            is_absent = self.profile.entities[second].optional and not self.matches.get(second)
            is_whole = found[const.CONF_POWER_SENSOR] and (found[const.CONF_CHARGING_SENSOR] or is_absent)
            if not is_whole or const.CONF_POWER_SENSOR in self.stored:
                del found[const.CONF_POWER_SENSOR], found[const.CONF_CHARGING_SENSOR]
        return {key: entity_id for key, entity_id in found.items() if entity_id}

    # Building

    def can_run(self, steps: list[ScriptStep]) -> bool:
        """Tell whether the device has each entity that steps cannot do without, and each option that they select."""
        needed = {role for role in roles_in(steps) if not self.profile.entities[role].optional}
        if self.anchor is None or needed - self.entities.keys():
            return False
        return all(map(self._has_option, short_steps(steps)))

    def _has_option(self, step: ShortStep) -> bool:
        entity = self.entities.get(step.role)
        if entity is None or entity.role.platform != "select" or step.to is None or expression_of(step.to):
            return True
        return entity.takes(step.to)

    def actions(self, steps: list[ScriptStep], *, is_release: bool = False) -> list[ScriptStep]:
        """Return steps as a script that needs no profile, so that it can be stored for a release."""
        return [built for step in flattened(steps) for built in self._script_for(step, is_release=is_release)]

    def release(self, steps: list[ScriptStep]) -> list[ScriptStep]:
        """Return the script that undoes a mode or a limit. It does what it can, and fails if it could not do all."""
        written = filter(None, (self.entity_id(step.role) for step in short_steps(steps)))
        return [*self.actions(steps, is_release=True), *failing_if_absent(sorted(set(written)))]

    def _script_for(self, step: ScriptStep, *, is_release: bool) -> list[ScriptStep]:
        if short := short_step(step):
            if short.role not in self.entities:
                return []
            filled = ShortStep.model_validate(self._built(step, is_release=is_release))
            return script_for(filled, self.entities[short.role], is_release=is_release)
        targets = {name for name, aspect in placeholders(step) if aspect in (None, "device")} - {DEVICE, ENTRY}
        if "action" in step and targets - self.entities.keys():
            return []
        return [self._built(step, is_release=is_release)]

    def _built(self, value: Any, *, is_release: bool) -> Any:
        if isinstance(value, str):
            return self.filled(value)
        if isinstance(value, list):
            return [self._built(item, is_release=is_release) for item in value]
        if not isinstance(value, dict):
            return value
        built = {}
        for key, item in value.items():
            build = self.actions if key in SEQUENCES else self._built
            built[str(key)] = build(item, is_release=is_release)
        return built

    def filled(self, text: str) -> str:
        """Return a text with its placeholders filled in."""
        return PLACEHOLDER.sub(self._fill, str(text))

    def _fill(self, found: re.Match[str]) -> str:
        name, aspect = found["name"], found["aspect"]
        if name == ENTRY:
            return _escaped(self.entry_setting(aspect)) if aspect else str(self.config_entry_id)
        if name == DEVICE:
            device = dr.async_get(self.hass).async_get(self.device_id or "")
            return str(getattr(device, aspect or "id", ""))
        if aspect == "count":
            return str(len(self.matches.get(name, ())))
        if name not in self.entities:
            return MISSING_TEXTS.get(aspect, "0")
        return self.entities[name].filled(aspect)

    def value(self, expression: str) -> Any:
        """Return what an expression gives now; None if it cannot be worked out."""
        try:
            return Template(template(self.filled(expression)), self.hass).async_render()
        except TemplateError:
            return None

    def number(self, expression: str | None) -> float | None:
        """Return a rating or a length; None if the entities tell none above 0."""
        number = as_number(self.value(expression)) if expression else None
        return number if number and number > 0 else None


def _escaped(value: object) -> str:
    """Return something that a user has typed, so that it stays the same text between a template's quotes."""
    return re.sub(r"[^\w .:/-]", lambda found: f"\\U{ord(found[0]):08x}", str(value))
