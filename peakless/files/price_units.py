"""The currency and the unit of prices that a heading or an option names."""

import re
from dataclasses import dataclass

from .units import SCALED, UNITS
from .words import PRICE, words

_CURRENCIES = {"€": "EUR", "euro": "EUR", "euros": "EUR", "eurocent": "EUR", "£": "GBP"} | {
    code.lower(): code
    for code in ("EUR", "GBP", "CHF", "SEK", "NOK", "DKK", "PLN", "CZK", "HUF", "RON", "USD", "CAD", "AUD", "NZD")
}
_OTHER_MONEY = frozenset(
    {"$", "dollar", "dollars", "pound", "pounds", "fr", "franken", "kr", "krone", "kroner", "kronor", "zł", "kc", "ft"}
    | {"lei", "bgn", "isk", "jpy", "inr", "brl", "zar", "uah", "rsd", "try", "mxn", "cny", "krw", "sgd"}
)
"""Whole units that tell no currency, or none of those above."""
_HUNDREDTHS = re.compile(
    r"\b(?:cts?|(?:euro)?cents?|centimes?|centimos?|centesimi|snt|senti?|pence|ore|øre|rp|rappen|groszy|bani)\b|¢"
    r"|\b(?:c|p|gr)(?: (?:€|eur))? (?:per )?[km]wh\b"
)
_PER_ENERGY = re.compile(r"(?:(?P<money>\S+) )??(?P<per>(?:per|pro|par|por|pr|je) )?\b[km]whe?\b")
_ABOUT_A_PRICE = re.compile(
    rf"{PRICE.pattern}|\b(?:costs?|kosten|value|wert|in|net|netto|gross|brutto|vat|tax|taxes|mwst|ust|btw|moms|mva)\b"
)
_GARBLED = re.compile(r"[ÂÃâ][^\x00-\x7f]|\ufffd")
"""What is left of a sign such as € or ø in a file that mixes encodings."""


@dataclass(frozen=True)
class PriceUnit:
    """What turns a price into currency per kWh."""

    name: str
    factor: float


def price_unit(text: str) -> PriceUnit | None:
    """Return the unit in a text such as "EUR/MWh" or "price_ct_per_kwh", if it names exactly one energy.

    Money that is not in hundredths is taken as whole units, so ask `is_money_understood` before relying on that.
    """
    said = words(text)
    energies = set(re.findall(r"([km]wh)e?\b", said))
    if len(energies) != 1:
        return None
    energy = UNITS[energies.pop()]
    if _HUNDREDTHS.search(said):
        return PriceUnit(f"in hundredths per {energy.name}", 1000 / energy.factor / 100)
    return PriceUnit(f"per {energy.name}", 1000 / energy.factor)


def names_money(text: str) -> bool:
    """Return whether a text names a currency or its hundredth."""
    said = words(text)
    return bool(_HUNDREDTHS.search(said)) or any(word in _CURRENCIES or word in _OTHER_MONEY for word in said.split())


def is_money_understood(text: str) -> bool:
    """Return whether the word for money in a price's heading is a known one. An unknown one may be a hundredth."""
    if _GARBLED.search(text) or SCALED.search(text):
        return False
    if names_money(text):
        # Without "per", as in an entity's id, any word may come before the energy.
        found = _PER_ENERGY.search(words(text))
        return found is None or not found["per"] or _is_known(found["money"], found[0])
    before_energy = [found["money"] for found in _PER_ENERGY.finditer(words(text))]
    alone_in_brackets = re.findall(r"[\[(]\s*([^\s\d/\[\]()]+)\s*[\])]", text)
    return all(_is_known(word, "") for word in [*before_energy, *map(words, alone_in_brackets)])


def _is_known(word: str | None, with_energy: str) -> bool:
    """Return whether a word is absent, is money, or only says more about the price."""
    if word is None or price_unit(word) or _ABOUT_A_PRICE.search(word):
        return True
    return names_money(word) or names_money(with_energy)


def currency(text: str) -> str | None:
    """Return the code of the currency that a text names."""
    said = words(text)
    named = next((_CURRENCIES[word] for word in said.split() if word in _CURRENCIES), None)
    return named or ("GBP" if re.search(r"\bpence\b|\bp per kwh", said) else None)
