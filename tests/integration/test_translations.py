"""Each language has every text, with the same placeholders and links, and the card and the reasons have their words."""

import json
import re
from dataclasses import fields
from pathlib import Path

import pytest

from custom_components.peakless.solver_core.control.reason import Reason, Why
from custom_components.peakless.solver_core.model import BatteryMode

FOLDER = Path(__file__).parents[2] / "custom_components" / "peakless"
LANGUAGES = ("de", "nl")


def flat(tree, prefix=""):
    for key, value in tree.items():
        yield from flat(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]


def texts(language):
    return dict(flat(json.loads((FOLDER / "translations" / f"{language}.json").read_text(encoding="utf-8"))))


def placeholders(text):
    return set(re.findall(r"\{(\w+)\}", text))


ENGLISH = texts("en")


def card_keys(group):
    return {key.rpartition(".")[2] for key in ENGLISH if key.startswith(f"config_panel.{group}.")}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_language_has_each_text_with_its_placeholders_and_links(language):
    def parts(words):
        return {key: (placeholders(text), re.findall(r"\]\((.*?)\)", text)) for key, text in words.items()}

    own = texts(language)
    assert parts(own) == parts(ENGLISH)
    assert [key for key, text in own.items() if text == ENGLISH[key] and len(re.findall(r" [a-z]", text)) > 2] == []


@pytest.mark.parametrize("language", ["en", *LANGUAGES])
def test_the_frontend_can_format_each_text(language):
    """It takes a brace after a straight apostrophe for plain text, and an angle bracket for a tag."""
    assert [key for key, text in texts(language).items() if re.search(r"'[{}]|<\w|^\s|\s$", text)] == []


def test_each_reason_and_battery_mode_has_its_words():
    assert (card_keys("reason"), card_keys("battery_mode")) == (set(Why), set(BatteryMode))
    used = {name for why in Why for name in placeholders(ENGLISH[f"config_panel.reason.{why}"])}
    assert used == {each.name for each in fields(Reason)} - {"why"} | {"when"}


def test_each_text_that_the_card_names_is_there():
    source = "".join(path.read_text(encoding="utf-8") for path in (FOLDER / "frontend").glob("*.js"))
    named = {f"config_panel.{key}" for key in re.findall(r'say\("([\w.]+)"', source)}
    assert len(named) > 20
    assert named <= ENGLISH.keys()


@pytest.mark.parametrize(
    ("language", "sentence"),
    [
        ("de", "Wartet bis 02:00: 0,40 EUR günstiger als jetzt"),
        ("nl", "Wacht tot 02:00: 0,40 EUR goedkoper dan nu"),
        ("fr", "Waits until 02:00: 0.40 EUR cheaper than now"),
    ],
)
async def test_attributes_follow_the_servers_language(house, pump, language, sentence):
    await house.hass.config.async_update(language=language)
    await house.settle()
    assert house.details("pump")["reason"] == sentence
