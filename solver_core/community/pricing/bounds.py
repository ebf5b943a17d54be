"""The bounds of (4.8), and the ways back into them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...model import ScenarioError
from ...model.document_keys import keys_of
from ...model.documents import ReadingContext, open_document, read
from ...model.fields import NonNegative, PerSlot
from ..tariff import A_DAY, Tariff
from .rates import BLOCK_PRICE, PRICE, THRESHOLD, rates_of

DECIMALS = 6
USUAL_PRICES, USUAL_BLOCK_PRICE = (0.5, 1.5), 3.0
"""Where no bounds are given: as shares of today's mean price."""
USUAL_THRESHOLDS_KW = (1.0, 10.0)


@dataclass(frozen=True)
class TariffBounds:
    """The least and the most that each of a tariff's numbers may be, in each slot from local midnight."""

    min_price: PerSlot[float]
    max_price: PerSlot[float]
    min_block_price: PerSlot[float]
    max_block_price: PerSlot[float]
    min_threshold_kw: PerSlot[NonNegative]
    max_threshold_kw: PerSlot[NonNegative]

    @classmethod
    def read(cls, data: object, today: Tariff) -> "TariffBounds":
        """Read bounds. Those that are left out lie around today's prices, and give way to those that are given."""
        document, slots = open_document(data, "", keys_of(cls)), len(today.price)
        written = read(cls, dict.fromkeys(keys_of(cls), 0) | document, ReadingContext(slots, A_DAY))
        given = {key: np.round(getattr(written, key), DECIMALS) for key in document}
        for low, high in (
            ("min_price", "max_price"),
            ("min_price", "max_block_price"),
            ("min_block_price", "max_block_price"),
            ("min_threshold_kw", "max_threshold_kw"),
        ):
            if low in given and high in given and (wrong := given[high] < given[low]).any():
                slot = int(wrong.argmax())
                cause = f"must be at least {low}, {given[low][slot]:g}, not {given[high][slot]:g}"
                raise ScenarioError(high, cause if wrong.all() else f"in slot {slot}, {cause}")
        return cls(*(tuple(np.broadcast_to(each, slots).round(DECIMALS).tolist()) for each in _filled(given, today)))

    @cached_property
    def low(self) -> Floats:
        """The lower bounds as rates."""
        return np.array([self.min_price, np.maximum(self.min_price, self.min_block_price), self.min_threshold_kw])

    @cached_property
    def high(self) -> Floats:
        """The upper bounds as rates."""
        return np.array([np.minimum(self.max_price, self.max_block_price), self.max_block_price, self.max_threshold_kw])

    @property
    def cheapest(self) -> Floats:
        """The rates under which any load costs least."""
        return np.array([self.low[PRICE], self.low[BLOCK_PRICE], self.high[THRESHOLD]])

    def project(self, rates: Floats) -> Floats:
        """Return the nearest rates that are within the bounds and have no price above its block price."""
        price, block_price = rates[..., PRICE, :], rates[..., BLOCK_PRICE, :]
        projected = np.clip(rates, self.low, self.high)
        crossed = projected[..., PRICE, :] > projected[..., BLOCK_PRICE, :]
        shared = np.clip((price + block_price) / 2, self.low[BLOCK_PRICE], self.high[PRICE])
        projected[..., :THRESHOLD, :] = np.where(
            crossed[..., None, :], shared[..., None, :], projected[..., :THRESHOLD, :]
        )
        return projected

    def rounded(self, rates: Floats) -> Floats:
        """Round as a tariff is published: prices to four decimals unless they are tiny, and thresholds to 10 W."""
        decimals = 4 if np.abs(rates[PRICE]).mean() >= 0.02 else DECIMALS
        rounded = np.vstack([rates[:THRESHOLD].round(decimals), rates[THRESHOLD].round(2)])
        return self.project(rounded).round(DECIMALS) + 0.0


def _filled(given: Mapping[str, Floats], today: Tariff) -> tuple[Floats, ...]:
    rates = rates_of(today)
    mean = np.abs(rates[PRICE]).mean()
    ceiling = np.minimum(given.get("max_price", np.inf), given.get("max_block_price", np.inf))
    min_price = given.get("min_price", np.minimum(np.minimum(rates[PRICE], USUAL_PRICES[0] * mean), ceiling))
    max_price = given.get("max_price", np.maximum(np.maximum(rates[PRICE], USUAL_PRICES[1] * mean), min_price))
    min_block = given.get("min_block_price", min_price)
    usual_block = np.maximum(rates[BLOCK_PRICE], USUAL_BLOCK_PRICE * mean)
    max_block = given.get("max_block_price", np.maximum(usual_block, np.maximum(min_block, max_price)))
    min_kw = given.get("min_threshold_kw", np.minimum(USUAL_THRESHOLDS_KW[0], given.get("max_threshold_kw", np.inf)))
    max_kw = given.get("max_threshold_kw", np.maximum(np.maximum(rates[THRESHOLD], USUAL_THRESHOLDS_KW[1]), min_kw))
    return min_price, max_price, min_block, max_block, min_kw, max_kw
