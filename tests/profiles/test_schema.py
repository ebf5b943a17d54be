"""A mistake in a profile's file is named when it is read, and not when a battery is commanded."""

import pytest

from custom_components.peakless.profiles import PROFILES
from custom_components.peakless.profiles.library import read_profile

from .acme import TEXT, acme


def charging(*steps):
    return {"battery": {"modes": {"charge": {"steps": list(steps)}}}}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"battery": {"lasts_minute": 5}}, "lasts_minute"),
        ({"battery": {"lasts_minutes": 0.1}}, "renewed in time"),
        ({"battery": {"level": "soc"}}, "not among the entities: soc"),
        ({"battery": {"power": None}}, "nothing uses: power"),
        ({"battery": {"modes": {"auto": None}}}, "has the mode auto"),
        ({"battery": {"modes": {"boost": {"steps": [{"restore": "work_mode"}]}}}}, "boost"),
        ({"battery": {"charge_kw": "$forced_power.most"}}, "forced_power has no most"),
        ({"battery": None}, "has a battery, solar or an appliance"),
        ({"entities": {"work_mode": {"usual": None}}}, "never_own needs a usual state"),
        ({"entities": {"level": {"translation_key": "soc"}}}, "either a key or a translation_key"),
        ({"source": None}, "source"),
        ({"since": "next year"}, "since"),
        (charging({"set": "work_mode", "to": False}), "in quotes"),
        (charging({"set": "work_mode"}), "needs `to` or `watts`"),
        (charging({"set": "work_mode", "watts": 5}), "takes no watts"),
        (charging({"set": "level", "to": 5}), "level is a sensor"),
        (charging({"set": "forced_power", "to": "{{ 1 }}{{ 0 }}"}), "one expression"),
        (charging({"if": "{{ true }}", "then": [{"press": "go"}]}), "not among the entities: go"),
        (charging({"sett": "work_mode", "to": "forced"}), "is no step"),
    ],
)
def test_a_mistake_is_named(changes, cause):
    with pytest.raises(ValueError, match=cause):
        acme(**changes)


@pytest.mark.parametrize("saved", [TEXT, "\ufeff" + TEXT, TEXT.replace("\n", "\r\n")])
def test_a_file_is_read_as_editors_save_it(tmp_path, saved):
    (path := tmp_path / "acme.yaml").write_bytes(saved.encode())
    assert read_profile(path) == acme()


def test_the_error_names_the_file(tmp_path):
    (path := tmp_path / "acme.yaml").write_text(TEXT.replace("name:", "brand:"))
    with pytest.raises(ValueError, match=r"acme\.yaml is no valid profile"):
        read_profile(path)


def test_a_profile_stands_in_only_for_one_that_exists():
    assert {profile.instead_of for profile in PROFILES.values()} <= {None, *PROFILES}
