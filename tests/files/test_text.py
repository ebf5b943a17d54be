"""Text is read as it was written."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from peakless.files.text import read_text

NAMES = [
    "洗衣机",
    "洗碗机",
    "车",
    "washer车",
    "ÇaŞ",
    "烘干機",
    "食洗機",
    "せんたく",
    "세탁기",
    "Печь",
    "ψ",
    "غسالة",
    "דוד",
    "ตู้",
    "पंप",
    "Łódź",
    "é",
    "🚗",
]


def setup_with(name):
    return json.dumps({"appliances": [{"name": name, "profile_kw": [2, 0.5]}]}, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("name", NAMES)
def test_a_short_name_is_kept_in_any_script(saved, name, encoding):
    assert read_text(saved(setup_with(name), encoding)) == setup_with(name)


@settings(max_examples=200, derandomize=True)
@given(st.text(st.characters(codec="utf-8", min_codepoint=1), max_size=8), st.sampled_from(["{%s}", "time;%s\n1;2\n"]))
def test_valid_utf_8_is_always_read_as_utf_8(saved, name, frame):
    assert read_text(saved(frame % name)) == frame % name
