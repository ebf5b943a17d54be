"""The price to expect in a slot that has none published, from the prices of the last weeks."""

from collections.abc import Mapping
from datetime import date, datetime, tzinfo

import numpy as np
from numpy.typing import NDArray

from ..model import HOUR, MINUTE
from ..model.clock import DAY, SLOT

SLOTS_A_DAY = DAY // SLOT
HALF_LIFE_DAYS = 7.0
OTHER_KIND_OF_DAY = 0.1
"""What a working day weighs in the estimate for a weekend, and the other way round."""
SHIFT_HALF_LIFE = 24 * HOUR
"""How fast the last hour's distance from the usual price fades."""


class PricePattern:
    """The usual price at each time of day, shifted by how far the latest prices are from it."""

    def __init__(self, prices: Mapping[datetime, float], zone: tzinfo) -> None:
        slots = sorted(prices)
        local = [slot.astimezone(zone) for slot in slots]
        values = np.array([prices[slot] for slot in slots])
        clocks = np.array([_clock(each) for each in local])
        weekends = np.array([_is_weekend(each) for each in local])
        ages = np.array([(slots[-1] - slot) / DAY for slot in slots])
        self._zone, self._last = zone, slots[-1]
        weights = 0.5 ** (ages / HALF_LIFE_DAYS)
        self._usual = np.array(
            [_means(values, clocks, weights * np.where(weekends == kind, 1, OTHER_KIND_OF_DAY)) for kind in (0, 1)]
        )
        misses = values - self._usual[weekends.astype(int), clocks]
        self._shift = float(np.mean(misses[ages < HOUR / DAY]))

    def at(self, slot: datetime) -> float:
        """Return the estimate for a slot."""
        local, ahead = slot.astimezone(self._zone), abs(slot - self._last)
        shift = self._shift * 0.5 ** (ahead / SHIFT_HALF_LIFE)
        return round(float(self._usual[int(_is_weekend(local)), _clock(local)] + shift), 8)


def _means(values: NDArray[np.float64], clocks: NDArray[np.intp], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the weighted mean at each time of day. One that was never seen has the mean of all."""
    totals, counts = (np.bincount(clocks, each, SLOTS_A_DAY) for each in (values * weights, weights))
    return np.where(counts > 0, totals / np.maximum(counts, 1e-300), values.mean())


def _clock(local: datetime) -> int:
    return (local.hour * HOUR + local.minute * MINUTE) // SLOT


def _is_weekend(day: date) -> bool:
    return day.weekday() >= 5
