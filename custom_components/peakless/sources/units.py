"""From a price's unit of measurement to currency per kWh."""

import re

from .currencies import currencies_of

SCALES = {"per_kwh": 1.0, "cents_per_kwh": 0.01, "per_mwh": 0.001}
_ENERGY = {"wh": 1000.0, "kwh": 1.0, "mwh": 0.001}
_HUNDREDTH = re.compile(r"(?:€|eur|euro)? ?(?:c|ct|cts|cents?)|c€|¢|p|pence|gbx|öre|øre|ore|gr|rp|snt")
_SIGN_WITH_COUNTRY = re.compile(r"[a-z]{1,2}[€£¥₹₩₺₴]")
"""Such as CN¥. It is a whole unit, whichever currency it stands for."""
_PENCE = "GBp"


def scale_of(unit: str) -> float | None:
    """Return the factor that turns a price in this unit into one per kWh; None for a unit that is not known."""
    money, _, energy = (part.strip(" .") for part in unit.partition("/"))
    if (scale := _ENERGY.get(energy.lower())) is None:
        return None
    if money == _PENCE or _HUNDREDTH.fullmatch(money.lower()):
        return scale / 100
    return scale if currencies_of(unit) or _SIGN_WITH_COUNTRY.fullmatch(money.lower()) else None
