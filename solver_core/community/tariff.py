"""A community's tariff, which is the same on every day."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

from ..model import ScenarioError, Series
from ..model.document_keys import keys_of
from ..model.documents import ReadingContext, open_document, read, read_key
from ..model.fields import From, NonNegative, PerSlot
from ..model.writing import to_json

FORMAT_VERSION = 1
SLOT_MINUTES = (15, 30, 60)
MINUTES_A_DAY = 1440
A_DAY = "a day, by slot_minutes,"
"""What sets the length of a series, as an error names it."""


def at_clock(series: Series, local: datetime) -> float:
    """Return the value for a local time, from those for a day's slots."""
    return series[(60 * local.hour + local.minute) * len(series) // MINUTES_A_DAY]


def _slot_minutes(minutes: float) -> int:
    if minutes not in SLOT_MINUTES:
        raise ValueError(f"must be 15, 30 or 60, not {minutes:g}")
    return int(minutes)


SlotMinutes = Annotated[int, From(float, _slot_minutes)]


def day_context(document: Mapping[str, Any]) -> ReadingContext:
    """Return the context for a document whose series cover a day, in slots of its `slot_minutes`."""
    return ReadingContext(MINUTES_A_DAY // read_key(SlotMinutes, document, "slot_minutes", 60), A_DAY)


@dataclass(frozen=True)
class Tariff:
    """Two prices per kWh and a threshold for each slot from local midnight: m, n and b of (4.7).

    Only the part of a home's import that is above the threshold costs `block_price`, as in (3.10).
    """

    price: PerSlot[float]
    block_price: PerSlot[float]
    threshold_kw: PerSlot[NonNegative]

    @property
    def slot_minutes(self) -> int:
        """The length of its slots."""
        return MINUTES_A_DAY // len(self.price)

    @classmethod
    def from_dict(cls, data: object) -> "Tariff":
        """Read a tariff's file, or raise a `ScenarioError`. What it says under `design` is for people."""
        document = open_document(data, "tariff", ["slot_minutes", *keys_of(cls), "design"], FORMAT_VERSION)
        return cls.read(document, day_context(document))

    @classmethod
    def read(cls, document: Mapping[str, Any], context: ReadingContext) -> "Tariff":
        """Read the three series. A tariff with only a price has no block rate."""
        if "block_price" not in document and "threshold_kw" not in document:
            document = {**document, "block_price": document.get("price"), "threshold_kw": 0}
        tariff = read(cls, document, context)
        for slot, (low, high) in enumerate(zip(tariff.price, tariff.block_price, strict=True)):
            if high < low:
                cause = f"must be at least that slot's price, {low:g}, not {high:g}"
                raise ScenarioError(f"block_price[{slot}]", cause)
        return tariff

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that `from_dict` reads."""
        return {"version": FORMAT_VERSION, "slot_minutes": self.slot_minutes, **to_json(self)}
