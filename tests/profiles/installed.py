"""Holds a profile of a core integration against the installed Home Assistant, to notice what a release has renamed."""

import ast
import re
from fnmatch import fnmatchcase
from pathlib import Path

from homeassistant import components
from homeassistant.const import STATE_OFF, STATE_ON, STATE_OPEN, STATE_UNAVAILABLE, STATE_UNKNOWN

from custom_components.peakless.common.hardware import as_number
from custom_components.peakless.profiles import PROFILES
from custom_components.peakless.profiles.appliance_part import POSITIVE, AppliancePart
from custom_components.peakless.profiles.readiness import is_released
from custom_components.peakless.profiles.syntax import every_step, short_steps

from .core_source import CoreIntegration

INSTALLED = Path(components.__file__).parent
CORE_PROFILES = [key for key, profile in PROFILES.items() if profile.source.repository is None]

COMPARISON = re.compile(r"\$(\w+)\.(?:state|own)\s+(?:==|!=|in|not in)\s+('[^']*'|\"[^\"]*\"|\[[^\]$]*\])")
"""An entity's state that is compared with a text, or looked for in a list."""
TARGET_FIELDS = {"entity_id", "device_id"}


def faults(profile, folder=INSTALLED):
    """Return a sentence for each thing that a profile names and that the integrations in a folder do not have."""
    parts = _supported_parts(profile)
    if not parts:
        return []
    roles = {role for part in parts for role in part.roles() if is_released(profile.entities[role].since)}
    found = []
    for domain in profile.integration:
        if not (folder / domain).is_dir():
            return [f"There is no integration {domain}"]
        integration = CoreIntegration(folder / domain)
        for role in roles:
            states = _states_named(role, profile.entities[role], parts)
            found += [f"{domain}: {fault}" for fault in _entity_faults(integration, profile, role, states)]
    for step in every_step([part.scripts() for part in parts]):
        if "action" in step:
            found += _action_faults(folder, step)
    return sorted(set(found))


def _supported_parts(profile):
    """Return those that this release should be able to run. A profile's `since` does not hold back its panels."""
    return [part for part in profile.parts.values() if is_released(profile.since) or not part.needs_control]


def _entity_faults(integration, profile, role, states):
    entity = profile.entities[role]
    translations = integration.translations(entity.platform)
    translation_keys = set()
    for key in entity.translation_key:
        if key in translations:
            translation_keys.add(key)
        else:
            yield f"no {entity.platform} has the translation key {key}"
    unique_ids = integration.unique_ids(entity.platform) if entity.key else {}
    for key in entity.key:
        pattern = profile.unique_id.format(key)
        matches = [unique_id for unique_id in unique_ids if fnmatchcase(unique_id, pattern)]
        translation_keys.update(unique_ids[unique_id] for unique_id in matches)
        if not matches:
            yield f"no {entity.platform} has a unique id like {pattern}"
    # A role's alternatives may be different kinds of machine, each with some of the states.
    options = {option for key in translation_keys for option in translations.get(key, {}).get("state", {})}
    if translation_keys and entity.platform in ("select", "sensor"):
        yield from (f"{role} has no option {state}" for state in states - options)
    if entity.platform == "binary_sensor":
        yield from (f"{role} has no state {state}" for state in states - {STATE_ON, STATE_OFF})


def _states_named(role, entity, parts):
    """Return the states of an entity that a profile selects, restores or looks for."""
    states = {entity.usual, *entity.never_own}
    for part in parts:
        states.update(step.to for step in short_steps(part.scripts()) if step.role == role)
        for step in every_step(part.scripts()):
            if step.get("target") == {"entity_id": f"${role}"}:
                states.add(step.get("data", {}).get("option"))
        if isinstance(part, AppliancePart):
            states.update(_states_of_appliance(role, entity, part))
        for text in _texts_in(part.model_dump()):
            for name, literal in COMPARISON.findall(text):
                if name == role:
                    states.update(_texts_in(ast.literal_eval(literal)))
    states = {state for state in states if _is_literal(state)} - {STATE_UNAVAILABLE, STATE_UNKNOWN}
    if entity.platform == "sensor":
        return {state for state in states if as_number(state) is None}
    return states


def _states_of_appliance(role, entity, part):
    """Return the states of an entity that tell what a machine does, whether it may be started, or that it is open."""
    states = {state for signs in part.activities.values() for sign in signs for state in sign.get(role, ())}
    if role == part.remote_start.entity:
        states.update(part.remote_start.allowed, part.remote_start.forbidden)
    if role == part.door and entity.platform == "sensor":
        states.add(STATE_OPEN)
    return states - {POSITIVE}


def _action_faults(folder, step):
    action = step["action"]
    domain, name = action.split(".")
    actions = CoreIntegration(folder / domain).actions
    if name not in actions:
        yield f"There is no action {action}"
        return
    described = actions[name] or {}
    fields = _fields_of(described)
    given = step.get("data", {}) | step.get("target", {})
    known = fields.keys() | TARGET_FIELDS if "target" in described else fields.keys()
    yield from (f"{action} has no field {field}" for field in given.keys() - known)
    for field, details in fields.items():
        if field in given:
            yield from (f"{action}: {field} {fault}" for fault in _value_faults(given[field], details))
        elif details.get("required"):
            yield f"{action} needs the field {field}"


def _fields_of(described):
    """Return an action's fields, with those that its form puts in sections."""
    fields = {}
    for name, details in described.get("fields", {}).items():
        fields |= details.get("fields", {name: details})
    return fields


def _value_faults(value, field):
    selector = field.get("selector", {})
    if "select" in selector and _is_literal(value):
        options = [each["value"] if isinstance(each, dict) else each for each in selector["select"]["options"]]
        if value not in options:
            yield f"has no option {value}"
    if "number" in selector and isinstance(value, int | float):
        limits = selector["number"] or {}
        if not limits.get("min", value) <= value <= limits.get("max", value):
            yield f"does not take {value}"


def _is_literal(value):
    """Tell whether a value is a text that is neither a template nor a placeholder."""
    return isinstance(value, str) and "{" not in value and "$" not in value


def _texts_in(value):
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from _texts_in(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _texts_in(item)
