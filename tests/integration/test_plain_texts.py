"""Home Assistant shows a section's description as plain text."""

import json
import re
from pathlib import Path

import pytest

TRANSLATIONS = Path(__file__).parents[2] / "custom_components/peakless/translations"
MARKDOWN = re.compile(r"\*\*|`|\]\(|\n")


def section_descriptions(texts):
    for key, value in texts.items():
        if not isinstance(value, dict):
            continue
        if key == "sections":
            yield from (section.get("description", "") for section in value.values())
        else:
            yield from section_descriptions(value)


@pytest.mark.parametrize("language", ["en", "de", "nl"])
def test_no_section_of_a_form_shows_raw_markdown(language):
    descriptions = list(section_descriptions(json.loads((TRANSLATIONS / f"{language}.json").read_text("utf-8"))))
    assert any("power_w" in text for text in descriptions)
    assert [text for text in descriptions if MARKDOWN.search(text)] == []
