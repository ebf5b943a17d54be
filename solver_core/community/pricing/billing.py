"""Holding the mean bill where it is.

Every request gets its energy under any tariff. So adding one amount to all prices changes the bill, but not what is
cheapest for a home, and the search can attend to the peak alone.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from .bounds import TariffBounds
from .outcome import TariffOutcome
from .rates import PRICE, THRESHOLD

BISECTIONS = 24
EASING = 0.2
"""When the lowest prices are still too dear, thresholds rise by this share of the way to their bounds."""


def levelled(outcome: TariffOutcome, bill: float, bounds: TariffBounds) -> Floats:
    """Return an outcome's rates, moved as little as brings the cost of its load to `bill`, or else below it.

    Prices rise only until the first is at its bound, since beyond that the tariff would lose its shape.
    """
    rates, load_kw, block_kw = outcome.rates, outcome.load_kw.mean(axis=0), outcome.block_kw.mean(axis=0)
    mean_day = TariffOutcome(rates, load_kw, block_kw)

    def shifted(amount: float) -> Floats:
        return np.asarray(np.clip(rates + np.array([[amount], [amount], [0.0]]), bounds.low, bounds.high))

    def is_dearer(amount: float) -> bool:
        return replace(mean_day, rates=shifted(amount)).bill > bill

    is_free = bounds.high[PRICE] > bounds.low[PRICE]
    low = float((bounds.low - rates)[:THRESHOLD].min())
    high = float((bounds.high - rates)[PRICE, is_free].min()) if is_free.any() else 0.0
    if is_dearer(low):
        eased = shifted(low)
        eased[THRESHOLD] += EASING * (bounds.high - rates)[THRESHOLD]
        return eased
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        if is_dearer(middle):
            high = middle
        else:
            low = middle
    return shifted(low)
