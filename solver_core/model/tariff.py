"""Charges and gains that depend on how much flows at once."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated

from .errors import ScenarioError
from .fields import Between, NonNegative, PerSlot
from .horizon import MINUTE, Horizon


@dataclass(frozen=True)
class BlockRate:
    """Import above the threshold costs `price` instead; the part below it costs the same as ever, (3.10)."""

    threshold_kw: PerSlot[NonNegative]
    price: PerSlot[float]


@dataclass(frozen=True)
class Interval:
    """The periods over which a peak is averaged. The first began at `start`, and `drawn_kwh` were imported in it."""

    minutes: Annotated[float, Between(1, 1440)]
    start: datetime
    drawn_kwh: NonNegative = 0.0

    def check(self, horizon: Horizon) -> None:
        """Raise a `ScenarioError` unless its periods consist of whole slots, and the first holds the first slot."""
        length, elapsed = self.minutes * MINUTE, horizon.start - self.start
        if length % horizon.step:
            raise ScenarioError("minutes", f"must be a multiple of slot_minutes, not {self.minutes:g}")
        if not timedelta() <= elapsed < length or elapsed % horizon.step:
            raise ScenarioError("start", "must be a whole number of slots, and less than an interval, before the first")


@dataclass(frozen=True)
class PeakCharge:
    """A price for the highest import, as far as it is above the peak already set."""

    price_per_kw: NonNegative
    paid_kw: NonNegative = 0.0
    exempt_kw: PerSlot[NonNegative] | None = None
    """The import in each slot that does not count, such as all of it outside the charge's time window."""
    interval: Interval | None = None
    """Without one, each slot is a peak of its own."""


@dataclass(frozen=True)
class Tier:
    """In one direction, the first `kw` of each slot are better than the grid's price by `gain` per kWh."""

    kw: PerSlot[NonNegative]
    gain: PerSlot[NonNegative]
