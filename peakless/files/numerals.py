"""Numbers as people write them, with either mark for decimals and thousands."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

from .text import quoted

LARGEST = 1e12
_GAPS = {"", "-", "--", "n/a", "n/e", "na", "nan", "null", "none", "unknown", "unavailable", "#n/a", "#nv"}
_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,3})?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[., '])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2014\u00a0\u202f\u2009\u2019", "---   '")


def is_number(text: str) -> bool:
    """Return whether a cell holds a number."""
    plain = _plain(text)
    return bool(_PLAIN.fullmatch(plain) or _GROUPED.fullmatch(plain))


def is_gap(text: str) -> bool:
    """Return whether a cell says that its value is missing."""
    return _plain(text) in _GAPS


def is_unclear(text: str) -> bool:
    """Return whether a cell is a number such as 1.234, whose mark may stand for decimals or for thousands."""
    return bool(_EITHER.fullmatch(_plain(text)))


def mark_meanings(cells: Iterable[str]) -> dict[str, bool]:
    """Return for the point and the comma whether it marks decimals, as far as the cells agree on that."""
    shown: set[tuple[str, bool]] = set()
    for plain in map(_plain, cells):
        if _EITHER.fullmatch(plain):
            continue
        if match := _GROUPED.fullmatch(plain):
            shown.update((mark, mark != match["mark"]) for mark in ".," if mark in plain)
        elif _PLAIN.fullmatch(plain):
            shown.update((mark, True) for mark in ".," if mark in plain)
    return {mark: is_decimal for mark, is_decimal in shown if (mark, not is_decimal) not in shown}


def parse_number(text: str, meanings: dict[str, bool]) -> float:
    """Return the number in a cell, or NaN for a gap. Raises ValueError with the cause."""
    digits = _digits(text, meanings)
    return math.nan if digits is None else float(digits)


def parse_exactly(text: str, meanings: dict[str, bool]) -> Decimal | None:
    """Return the number in a cell with all its digits, or None for a gap. Raises ValueError with the cause."""
    digits = _digits(text, meanings)
    return None if digits is None else Decimal(digits)


def _digits(text: str, meanings: dict[str, bool]) -> str | None:
    plain = _plain(text)
    if either := _EITHER.fullmatch(plain):
        if either[1] not in meanings:
            raise ValueError(
                f"the {'comma' if either[1] == ',' else 'point'} in {quoted(text)} may mark decimals or thousands; "
                "leave out marks for thousands, or give one number a fourth decimal"
            )
        if not meanings[either[1]]:
            plain = plain.replace(either[1], "")
    elif not _PLAIN.fullmatch(plain):
        if plain in _GAPS:
            return None
        if not (grouped := _GROUPED.fullmatch(plain)):
            raise ValueError(f"{quoted(text)} is not a plain number")
        plain = plain.replace(grouped["mark"], "")
    if abs(float(digits := plain.replace(",", "."))) > LARGEST:
        raise ValueError(f"{quoted(text)} is too large to be a reading")
    return digits


def _plain(text: str) -> str:
    return (text if text.isascii() else text.translate(_TYPOGRAPHY)).lower()
