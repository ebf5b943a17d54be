"""Stored states as JSON. The dataclasses here declare no bounds, like those of the control layer."""

import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pytest

from custom_components.peakless.storage.codec import decode, encode
from solver_core.model import Method


@dataclass(frozen=True)
class Held[V]:
    value: V | None = None


@dataclass(frozen=True)
class Stored:
    at: datetime | None = None
    day: date | None = None
    clock: time | None = None
    length: timedelta = timedelta()
    money: Decimal = Decimal(0)
    count: int = 0
    method: Method = Method.EXACT
    switch: Held[bool] = field(default_factory=Held)
    dials: Mapping[str, tuple[Held[float], ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Extended(Held[float]):
    also: str = "more"


def test_each_type_has_its_stored_form():
    at = datetime(2027, 1, 15, 18, tzinfo=UTC)
    value = Stored(
        at, at.date(), at.time(), timedelta(minutes=1), Decimal("0.10"), 3, Method.FAST, Held(True), {"a": (Held(1.5),)}
    )
    data = {
        "at": "2027-01-15T18:00:00+00:00",
        "day": "2027-01-15",
        "clock": "18:00:00",
        "length": 60,
        "money": "0.10",
        "count": 3,
        "method": "fast",
        "switch": {"value": True},
        "dials": {"a": [{"value": 1.5}]},
    }
    assert list(encode(value).items()) == list(data.items())
    assert decode(Stored, data) == value


def test_missing_fields_get_their_default_and_unknown_ones_are_skipped():
    assert decode(Stored, {"count": 2, "later": 1}) == Stored(count=2)


def test_a_type_is_first_read_under_a_frozen_clock(freezer):
    assert decode(Held[Stored], {"value": {"at": "2027-01-15T18:00Z", "day": "2027-01-15"}}).value.day.day == 15


def test_a_subclass_is_written_whole():
    assert encode(Stored(dials={"a": (Extended(1.0),)}))["dials"] == {"a": [{"value": 1.0, "also": "more"}]}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"at": "2027-01-15T18:00"}, "at: must be a likely time with an offset"),
        ({"at": "9999-01-15T18:00Z"}, "at: must be a likely time"),
        ({"day": 0}, "day: must be a likely date, not 0"),
        ({"length": "PT1H"}, "length: must be a number"),
        ({"money": "NaN"}, "money: must be a decimal in quotes"),
        ({"count": True}, "count: must be a number within 1e+15, not true"),
        ({"switch": {"value": 1}}, "switch.value: must be true or false, not 1"),
        ({"dials": {"a": [{"value": float("nan")}]}}, "dials.a[0].value: must be a number"),
        ({"dials": {"a": "abc"}}, "dials.a: must be a list"),
        ([], "must be an object, not a list"),
    ],
)
def test_nothing_passes_for_another_type(data, message):
    with pytest.raises(ValueError, match="must be") as refusal:
        decode(Stored, data)
    assert str(refusal.value).startswith(message)


def test_the_first_state_is_read_without_opening_a_file():
    """It is read in the event loop, where pydantic's late imports and its search for plug-ins would block."""
    code = """
import sys
from custom_components.peakless.solver_core.market.trader import Membership
from custom_components.peakless.storage.codec import decode
sys.addaudithook(lambda event, about: event in ("open", "os.listdir") and print(about[0]))
print(decode(Membership, {}) == Membership())
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "True\n"
