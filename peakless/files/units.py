"""The units that a heading or an option names."""

import re
from dataclasses import dataclass

from .words import words

_CURRENCIES = {"€": "EUR", "euro": "EUR", "euros": "EUR", "eurocent": "EUR", "£": "GBP"} | {
    code.lower(): code
    for code in ("EUR", "GBP", "CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RON", "USD", "CAD", "AUD", "NZD")
}
_HUNDREDTHS = re.compile(
    r"\b(?:cts?|(?:euro)?cents?|pence|ore|øre|rp|rappen)\b|¢|\b(?:c|p|gr)(?: €)? (?:per )?[km]wh\b"
)


@dataclass(frozen=True)
class PriceUnit:
    """What turns a price into currency per kWh."""

    name: str
    factor: float


@dataclass(frozen=True)
class HomeUnit:
    """What turns a power into kW, or an energy into kWh."""

    name: str
    factor: float
    is_energy: bool


HOME_UNITS = {
    "w": HomeUnit("W", 0.001, is_energy=False),
    "kw": HomeUnit("kW", 1, is_energy=False),
    "wh": HomeUnit("Wh", 0.001, is_energy=True),
    "kwh": HomeUnit("kWh", 1, is_energy=True),
}


def price_unit(text: str) -> PriceUnit | None:
    """Return the unit in a text such as "EUR/MWh" or "price_ct_per_kwh", if it names exactly one."""
    said = words(text)
    energies = set(re.findall(r"([km])whe?\b", said))
    if len(energies) != 1:
        return None
    name, factor = ("per MWh", 0.001) if energies == {"m"} else ("per kWh", 1.0)
    return PriceUnit(f"in hundredths {name}", factor / 100) if _HUNDREDTHS.search(said) else PriceUnit(name, factor)


def currency(text: str) -> str | None:
    """Return the code of the currency that a text names."""
    said = words(text)
    named = next((_CURRENCIES[word] for word in said.split() if word in _CURRENCIES), None)
    return named or ("GBP" if re.search(r"\bpence\b|\bp per kwh", said) else None)


def home_unit(text: str) -> HomeUnit | None:
    """Return the unit in a text such as "Load [kW]" or "pv_w", if it names exactly one."""
    if (bracket := re.search(r"[\[(](\w+)[])]$", text)) and bracket[1].lower() in HOME_UNITS:
        return HOME_UNITS[bracket[1].lower()]
    said = re.sub(r"\bwatts?\b", "w", words(text).replace("kilowatt", "kw"))
    named = {HOME_UNITS[word] for word in re.sub(r"w hours?\b", "wh", said).split() if word in HOME_UNITS}
    return named.pop() if len(named) == 1 else None


def is_per_kwp(text: str) -> bool:
    """Return whether a heading gives solar power for each kWp of panels."""
    return bool(re.search(r"\b(?:per|wh?|kwh?) kwp\b", words(text)))
