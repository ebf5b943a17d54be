"""Charges that depend on how much is drawn at once."""

from dataclasses import dataclass

from .fields import Fields, Series, keys_of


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
class PeakCharge:
    """A price for the highest import, as far as it is above the peak already set."""

    price_per_kw: float
    paid_kw: float = 0.0

    @classmethod
    def read(cls, fields: Fields) -> "PeakCharge":
        """Read a peak charge from JSON."""
        fields.allow(keys_of(cls))
        return cls(fields.number("price_per_kw", low=0), fields.number("paid_kw", 0.0, low=0))
