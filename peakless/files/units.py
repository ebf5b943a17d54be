"""The units of power and energy that a heading or an option names."""

import re
from typing import NamedTuple

from .words import words

_POWER_OF_TEN = r"(?:10+|0[.,]0*1)"
SCALED = re.compile(
    rf"[\[(]\s*[x*]?\s*{_POWER_OF_TEN}\s*[^\W\d]*[€£$]?\s*[/\])]"
    rf"|(?:/|\bper)\s*{_POWER_OF_TEN}\s*[kM]Wh"
    rf"|Wh?\s*[/x*]\s*(?:{_POWER_OF_TEN}(?!\s*min)\b|m[2²]|d\b|day)",
    re.IGNORECASE,
)
"""A unit with a factor, such as "[0.1 kWh]", or one for each square metre or day."""


class Unit(NamedTuple):
    """A unit of power or energy. `factor` turns it into W or Wh, and is a whole number so that bills stay exact."""

    name: str
    factor: int
    is_energy: bool


UNITS = {
    "w": Unit("W", 1, is_energy=False),
    "kw": Unit("kW", 1000, is_energy=False),
    "mw": Unit("MW", 1_000_000, is_energy=False),
    "wh": Unit("Wh", 1, is_energy=True),
    "kwh": Unit("kWh", 1000, is_energy=True),
    "mwh": Unit("MWh", 1_000_000, is_energy=True),
}
HOME_UNITS = {key: unit for key, unit in UNITS.items() if unit.factor <= 1000}


def unit_in(text: str) -> Unit | None:
    """Return the unit in a text such as "Load [kW]" or "pv_w", if it names exactly one."""
    if SCALED.search(text):
        return None
    if (bracket := re.search(r"[\[(](\w+)[])]$", text)) and bracket[1].lower() in HOME_UNITS:
        return HOME_UNITS[bracket[1].lower()]
    said = re.sub(r"\bwatts?\b", "w", words(text).replace("kilowatt", "kw"))
    named = UNITS.keys() & re.sub(r"w hours?\b", "wh", said).split()
    # Beside a smaller unit, "MW" is more likely a member's initials, and "MWh" a part of a price.
    named = (named & HOME_UNITS.keys()) or named
    return UNITS[named.pop()] if len(named) == 1 else None


def home_unit(text: str) -> Unit | None:
    """Return the unit in a text, unless it is too large for a home's: a column in MW is the grid's."""
    unit = unit_in(text)
    return unit if unit in HOME_UNITS.values() else None


def is_per_kwp(text: str) -> bool:
    """Return whether a heading gives solar power for each kWp of panels."""
    return bool(re.search(r"\b(?:per|wh?|kwh?) kwp\b", words(text)))
