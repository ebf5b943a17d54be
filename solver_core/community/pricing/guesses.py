"""Where the search starts, and how far it looks around."""

import numpy as np

from ...arrays import Floats
from .bounds import TariffBounds
from .outcome import TariffOutcome
from .rates import PRICE

PRICE_STEP, BLOCK_PRICE_STEP = 0.03, 0.3
"""As shares of today's mean price."""
THRESHOLD_STEP = 0.12
"""As a share of a home's mean load."""
WIDEST_STEP = 0.25
"""As a share of what the bounds allow."""

BLOCK_RATIO = 2.0
THRESHOLDS = (1.0, 2.0, 4.0)
"""As multiples of a home's mean load."""
TILTS = (0.0, 0.05, 0.3)
"""How much dearer a slot is that has twice the mean load."""


def perturbation(uncontrolled: TariffOutcome, bounds: TariffBounds) -> Floats:
    """Return a change of each of the rates that is large enough to move some requests: c of (4.12)."""
    price, load_kw = _scales(uncontrolled)
    sizes = np.array([[PRICE_STEP * price], [BLOCK_PRICE_STEP * price], [THRESHOLD_STEP * load_kw]])
    return np.asarray(np.minimum(sizes, WIDEST_STEP * (bounds.high - bounds.low)))


def first_guesses(uncontrolled: TariffOutcome, bounds: TariffBounds) -> Floats:
    """Return candidates for Λ⁰: today's tariff, and block tariffs whose prices follow the load more or less."""
    price, load_kw = _scales(uncontrolled)
    shape = uncontrolled.load_kw.mean(axis=0) / (load_kw or 1.0) - 1
    guesses = [uncontrolled.rates]
    for tilt in TILTS:
        prices = np.clip(price, bounds.low[PRICE], bounds.high[PRICE]) + price * tilt * shape
        block_prices = prices + (BLOCK_RATIO - 1) * price
        guesses += [np.array([prices, block_prices, np.full_like(shape, each * load_kw)]) for each in THRESHOLDS]
    return bounds.project(np.array(guesses))


def _scales(outcome: TariffOutcome) -> tuple[float, float]:
    return float(np.abs(outcome.rates[PRICE]).mean()), float(outcome.load_kw.mean())
