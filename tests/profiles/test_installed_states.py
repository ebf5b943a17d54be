"""Holds the states by which an appliance's profile reads a machine against the installed Home Assistant."""

import pytest

from custom_components.peakless.profiles import PROFILES
from custom_components.peakless.profiles.appliance_part import POSITIVE
from custom_components.peakless.profiles.readiness import is_released
from custom_components.peakless.profiles.syntax import every_step

from .core_source import CoreIntegration
from .installed import CORE_PROFILES, INSTALLED

APPLIANCES = [key for key in CORE_PROFILES if PROFILES[key].appliance and is_released(PROFILES[key].since)]


def named_states(part):
    """Return each role with a state that the profile looks for, or that it selects without a short step."""
    signs = [sign for signs in part.activities.values() for sign in signs]
    named = {(role, state) for sign in signs for role, states in sign.items() for state in states if state != POSITIVE}
    flag = part.remote_start
    named |= {(flag.entity, state) for state in (*flag.allowed, *flag.forbidden)}
    for step in every_step(part.start):
        if step.get("action") == "select.select_option":
            named.add((step["target"]["entity_id"].removeprefix("$"), step["data"]["option"]))
    return named


def states_of(integration, entity):
    if entity.platform == "binary_sensor":
        return {"on", "off"}
    translations = integration.translations(entity.platform)
    return {state for key in entity.translation_key for state in translations[key]["state"]}


@pytest.mark.parametrize("key", APPLIANCES)
def test_an_appliance_is_read_only_by_states_that_home_assistant_has(key):
    profile = PROFILES[key]
    integration, part = CoreIntegration(INSTALLED / profile.integration[0]), profile.appliance
    for role, state in named_states(part):
        assert state in states_of(integration, profile.entities[role]), role
    if part.door:
        assert states_of(integration, profile.entities[part.door]) & {"on", "open"}
