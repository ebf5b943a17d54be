"""From a price's unit of measurement to currency per kWh."""

import re

SCALES = {"per_kwh": 1.0, "cents_per_kwh": 0.01, "per_mwh": 0.001}
_ENERGY = {"wh": 1000.0, "kwh": 1.0, "mwh": 0.001}
_HUNDREDTHS = {
    "c",
    "ct",
    "cts",
    "cent",
    "cents",
    "¢",
    "p",
    "pence",
    "öre",
    "øre",
    "ore",
    "gr",
    "rp",
    "snt",
    "€ct",
    "c€",
}
_WHOLE = re.compile(r"[a-z]{3}|[a-z]{0,2}[€$£¥₹₩₺₴]|euro|kr|zł|kč|ft|fr")


def scale_of(unit: str) -> float | None:
    """Return the factor that turns a price in this unit into one per kWh; None for a unit that is not known."""
    money, _, energy = (part.strip(" .") for part in unit.lower().partition("/"))
    if energy not in _ENERGY:
        return None
    if money in _HUNDREDTHS:
        return _ENERGY[energy] / 100
    return _ENERGY[energy] if _WHOLE.fullmatch(money) else None


def currency_of(unit: str) -> str | None:
    """Return the currency, if the unit gives its code."""
    money = unit.partition("/")[0].strip()
    return money if re.fullmatch("[A-Z]{3}", money) and money.lower() not in _HUNDREDTHS else None
