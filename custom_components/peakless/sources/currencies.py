"""Which currency a price's unit stands for, and roughly what that currency is worth."""

import re

from ..compat.currencies import CURRENCY_CODES

_CROWNS = frozenset({"DKK", "ISK", "NOK", "SEK"})
_WITHOUT_CENTS = _CROWNS | {"CHF", "CZK", "GBP", "HUF", "PLN"}
_WITHOUT_DOLLARS = _WITHOUT_CENTS | {"EUR"}
_SIGNS: dict[str, frozenset[str]] = {
    r"€|euro|(?:€|eur|euro) ?(?:c|ct|cts|cents?)|c€|snt": frozenset({"EUR"}),
    r"£|p|pence|gbx": frozenset({"GBP"}),
    r"kr|öre|øre|ore": _CROWNS,
    r"dkr": frozenset({"DKK"}),
    r"nkr": frozenset({"NOK"}),
    r"skr": frozenset({"SEK"}),
    r"zł|gr": frozenset({"PLN"}),
    r"kč": frozenset({"CZK"}),
    r"ft": frozenset({"HUF"}),
    r"s?fr": frozenset({"CHF"}),
    r"rp": frozenset({"CHF", "IDR"}),
    r"lei": frozenset({"MDL", "RON"}),
    r"din": frozenset({"RSD"}),
    r"¥|yen": frozenset({"CNY", "JPY"}),
    r"₪|nis": frozenset({"ILS"}),
    r"₹": frozenset({"INR"}),
    r"₩": frozenset({"KRW"}),
    r"₺": frozenset({"TRY"}),
    r"₴": frozenset({"UAH"}),
    r"au?\$": frozenset({"AUD"}),
    r"nz\$": frozenset({"NZD"}),
    r"us\$": frozenset({"USD"}),
    r"[a-z]{0,2}\$": CURRENCY_CODES - _WITHOUT_DOLLARS,
    r"c|ct|cts|cents?|¢": CURRENCY_CODES - _WITHOUT_CENTS,
}
_PER_EURO = {
    1: "BGN CHF EUR GBP USD",
    2: "AUD BAM CAD NZD SGD",
    5: "AED BRL ILS MYR PLN RON SAR",
    8: "CNY DKK HKD",
    11: "NOK SEK",
    20: "CZK MDL MXN ZAR",
    40: "THB TRY TWD UAH",
    100: "INR RSD",
    150: "ISK JPY",
    400: "HUF",
    1500: "KRW",
}
UNITS_PER_EURO = {code: units for units, codes in _PER_EURO.items() for code in codes.split()}
"""Orders of magnitude, to tell a price from one that is 100 times too high. Nothing is ever converted by them."""


def currencies_of(unit: str) -> frozenset[str]:
    """Return the currencies that a unit may stand for: one for "€ct/kWh", four for "kr/kWh", none for "pts/kWh"."""
    money = unit.partition("/")[0].strip(" .")
    if money.upper() in CURRENCY_CODES:
        return frozenset({money.upper()})
    for pattern, currencies in _SIGNS.items():
        if re.fullmatch(pattern, money.lower()):
            return currencies
    return frozenset()


def currency_of(unit: str) -> str | None:
    """Return the currency, if the unit leaves no doubt about it."""
    currencies = currencies_of(unit)
    return min(currencies) if len(currencies) == 1 else None
