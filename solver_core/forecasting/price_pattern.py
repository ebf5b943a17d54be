"""The price to expect in a slot that has none published, from the prices of the last weeks."""

from collections.abc import Mapping
from datetime import datetime, tzinfo

import numpy as np

from ..model import HOUR
from ..model.clock import DAY, SLOT
from .past import SATURDAY, SLOTS_A_DAY, Floats, Indices, Slots

LOOKS_BACK = 35 * DAY
"""How much history is read, counted back from the last known price."""
HALF_LIFE_DAYS = 7.0
OTHER_KIND_OF_DAY = 0.1
"""What a working day weighs in the estimate for a weekend, and the other way round."""
SHIFT_HALF_LIFE = 24 * HOUR
"""How fast the last hour's distance from the usual price fades."""


class PricePattern:
    """The usual price at each time of day, shifted by how far the latest prices are from it."""

    def __init__(self, prices: Mapping[datetime, float], zone: tzinfo) -> None:
        self._last = max(prices)
        past = Slots.between(self._last - LOOKS_BACK, self._last + SLOT, zone)
        values = past.values(prices)
        (known,) = np.isfinite(values).nonzero()
        values, clocks, weekends = values[known], past.clock[known], _weekends(past)[known]
        ages = (known[-1] - known) / SLOTS_A_DAY
        weights = 0.5 ** (ages / HALF_LIFE_DAYS)
        # Row 0 is for working days, and row 1 for weekends.
        self._usual = np.array(
            [_means(values, clocks, weights * np.where(weekends == kind, 1, OTHER_KIND_OF_DAY)) for kind in (0, 1)]
        )
        residuals = values - self._usual[weekends, clocks]
        self._shift = float(np.mean(residuals[ages < HOUR / DAY]))

    def over(self, slots: Slots) -> list[float]:
        """Return the estimate for each slot."""
        ahead = np.abs((slots.starts[0] - self._last) // SLOT + np.arange(len(slots.starts)))
        shifts = self._shift * 0.5 ** (ahead * (SLOT / SHIFT_HALF_LIFE))
        estimates: list[float] = (self._usual[_weekends(slots), slots.clock] + shifts).round(8).tolist()
        return estimates


def _means(values: Floats, clocks: Indices, weights: Floats) -> Floats:
    """Return the weighted mean at each time of day. One that was never seen has the mean of all."""
    totals, counts = (np.bincount(clocks, each, SLOTS_A_DAY) for each in (values * weights, weights))
    return np.where(counts > 0, totals / np.maximum(counts, 1e-300), values.mean())


def _weekends(slots: Slots) -> Indices:
    return (slots.weekday >= SATURDAY).astype(np.intp)
