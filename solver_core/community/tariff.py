"""A community's tariff, which is the same on every day."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ..model import Series
from ..model.fields import Fields, keys_of, to_json

FORMAT_VERSION = 1
SLOT_MINUTES = (15, 30, 60)
MINUTES_A_DAY = 1440
A_DAY = "a day, by slot_minutes,"
"""What sets the length of a series, as an error names it."""


def at_clock(series: Series, local: datetime) -> float:
    """Return the value for a local time, from those for a day's slots."""
    return series[(60 * local.hour + local.minute) * len(series) // MINUTES_A_DAY]


def read_slot_minutes(fields: Fields) -> int:
    """Read the length of a day's slots, which is an hour unless given."""
    if (minutes := fields.number("slot_minutes", 60)) not in SLOT_MINUTES:
        raise fields.error("slot_minutes", f"must be 15, 30 or 60, not {minutes:g}")
    return int(minutes)


@dataclass(frozen=True)
class Tariff:
    """Two prices per kWh and a threshold for each slot from local midnight: m, n and b of (4.7).

    Only the part of a home's import that is above the threshold costs `block_price`, as in (3.10).
    """

    price: Series
    block_price: Series
    threshold_kw: Series

    @property
    def slot_minutes(self) -> int:
        """The length of its slots."""
        return MINUTES_A_DAY // len(self.price)

    @classmethod
    def from_dict(cls, data: object) -> "Tariff":
        """Read a tariff's file, or raise a `ScenarioError`. What it says under `design` is for people."""
        fields = Fields(data, name="tariff", sized_by=A_DAY)
        fields.check_version(FORMAT_VERSION)
        fields.allow(["version", "slot_minutes", *keys_of(cls), "design"])
        return cls.read(fields, MINUTES_A_DAY // read_slot_minutes(fields))

    @classmethod
    def read(cls, fields: Fields, slots: int) -> "Tariff":
        """Read the three series. A tariff with only a price has no block rate."""
        price = fields.series("price", slots)
        if "block_price" not in fields and "threshold_kw" not in fields:
            return cls(price, price, (0.0,) * slots)
        tariff = cls(price, fields.series("block_price", slots), fields.series("threshold_kw", slots, low=0))
        for slot, (low, high) in enumerate(zip(price, tariff.block_price, strict=True)):
            if high < low:
                raise fields.error(f"block_price[{slot}]", f"must be at least that slot's price, {low:g}, not {high:g}")
        return tariff

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that `from_dict` reads."""
        return {"version": FORMAT_VERSION, "slot_minutes": self.slot_minutes, **to_json(self)}
