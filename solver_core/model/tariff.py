"""Charges and gains that depend on how much flows at once."""

from dataclasses import dataclass
from datetime import datetime

from .fields import Fields, Series, keys_of
from .horizon import MINUTE, Horizon


@dataclass(frozen=True)
class BlockRate:
    """Import above the threshold costs `price` instead; the part below it costs the same as ever, (3.10)."""

    threshold_kw: Series
    price: Series

    @classmethod
    def read(cls, fields: Fields, slots: int) -> "BlockRate":
        """Read a block rate from JSON."""
        fields.allow(keys_of(cls))
        return cls(fields.series("threshold_kw", slots, low=0), fields.series("price", slots))


@dataclass(frozen=True)
class Interval:
    """The periods over which a peak is averaged. The first began at `start`, and `drawn_kwh` were imported in it."""

    minutes: float
    start: datetime
    drawn_kwh: float = 0.0

    @classmethod
    def read(cls, fields: Fields, horizon: Horizon) -> "Interval":
        """Read an interval from JSON."""
        fields.allow(keys_of(cls))
        minutes, start = fields.number("minutes", low=1, high=1440), fields.optional_time("start") or horizon.start
        if minutes * MINUTE % horizon.step:
            raise fields.error("minutes", f"must be a multiple of slot_minutes, not {minutes:g}")
        if not start <= horizon.start < start + minutes * MINUTE or (horizon.start - start) % horizon.step:
            raise fields.error("start", "must be a whole number of slots, and less than an interval, before the first")
        return cls(minutes, start, fields.number("drawn_kwh", 0.0, low=0))


@dataclass(frozen=True)
class PeakCharge:
    """A price for the highest import, as far as it is above the peak already set."""

    price_per_kw: float
    paid_kw: float = 0.0
    exempt_kw: Series | None = None
    """The import in each slot that does not count, such as all of it outside the charge's time window."""
    interval: Interval | None = None
    """Without one, each slot is a peak of its own."""

    @classmethod
    def read(cls, fields: Fields, horizon: Horizon) -> "PeakCharge":
        """Read a peak charge from JSON."""
        fields.allow(keys_of(cls))
        exempt_kw = fields.series("exempt_kw", horizon.slots, low=0) if "exempt_kw" in fields else None
        interval = Interval.read(fields.child("interval"), horizon) if "interval" in fields else None
        return cls(fields.number("price_per_kw", low=0), fields.number("paid_kw", 0.0, low=0), exempt_kw, interval)


@dataclass(frozen=True)
class Tier:
    """In one direction, the first `kw` of each slot are better than the grid's price by `gain` per kWh."""

    kw: Series
    gain: Series

    @classmethod
    def read(cls, fields: Fields, slots: int) -> "Tier":
        """Read it from JSON."""
        fields.allow(keys_of(cls))
        return cls(fields.series("kw", slots, low=0), fields.series("gain", slots, low=0))
