"""The live environment has the newest Home Assistant that Peakless supports. These tests only read its files."""

import pytest

from custom_components.peakless.profiles import PROFILES
from tests.profiles.installed import CORE_PROFILES, faults


@pytest.mark.parametrize("key", CORE_PROFILES)
def test_a_core_profile_names_only_what_the_newest_home_assistant_has(key):
    assert faults(PROFILES[key]) == []
