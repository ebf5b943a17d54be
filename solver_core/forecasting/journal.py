"""A record of named readings as a mean for each slot of the last weeks, for what the recorder has no statistics of."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from math import isnan
from typing import Any

import numpy as np

from ..model import MINUTE
from ..model.clock import SLOT, slot_start
from .load import REMEMBERED
from .past import Floats

SLOTS = REMEMBERED // SLOT
LONGEST_HOLD = 3 * MINUTE
"""A reading stands for the time up to the next one, unless that is further away."""
ENOUGH = 0.8
"""A slot has a mean if this share of it was seen."""


@dataclass(frozen=True)
class Journal:
    """The means by name, up to the time `at`. Each series ends with the last whole slot before it, and a gap is NaN."""

    at: datetime
    series: Mapping[str, Floats] = field(default_factory=dict)
    readings: Mapping[str, float] = field(default_factory=dict)
    """The latest readings, which stand until the next ones come."""
    begun: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """For the present slot: the share of it that was seen, and the sum of each reading times its share."""

    def noted(self, readings: Mapping[str, float | None], now: datetime) -> "Journal":
        """Take in the present readings. None is unknown."""
        held = self.readings if self.at <= now <= self.at + LONGEST_HOLD else {}
        last_start, start = slot_start(self.at), slot_start(now)
        series = self.series
        begun = _added(self.begun, held, (min(now, last_start + SLOT) - self.at) / SLOT)
        if start != last_start:
            series = self._closed(begun, start)
            begun = _added({}, held, (now - start) / SLOT)
        return Journal(now, series, {name: kw for name, kw in readings.items() if kw is not None}, begun)

    def without(self, names: Collection[str]) -> "Journal":
        """Forget all that was noted under some names."""
        if not names:
            return self
        return Journal(
            self.at,
            {name: values for name, values in self.series.items() if name not in names},
            {name: kw for name, kw in self.readings.items() if name not in names},
            {name: part for name, part in self.begun.items() if name not in names},
        )

    def between(self, name: str, start: datetime, end: datetime) -> Floats:
        """Return a series from one edge of a slot to another."""
        return _ending(self.series.get(name, np.empty(0)), (end - slot_start(self.at)) // SLOT, (end - start) // SLOT)

    def as_json(self) -> dict[str, Any]:
        """Return the whole slots. A series is one text of thousandths, a fifth the size of an indented list."""
        texts = {
            name: ",".join("" if isnan(value) else str(round(1000 * value)) for value in values.tolist()).lstrip(",")
            for name, values in self.series.items()
        }
        return {"end": slot_start(self.at).isoformat(), "series": texts}

    @classmethod
    def from_json(cls, data: Any) -> "Journal":
        """Read what `as_json` gave, or raise ValueError."""
        try:
            series = {
                name: np.array([int(each) / 1000 if each else np.nan for each in text.split(",")])
                for name, text in data["series"].items()
            }
            return cls(slot_start(datetime.fromisoformat(data["end"])), series)
        except (AttributeError, KeyError, OverflowError, TypeError) as error:
            raise ValueError(repr(error)) from error

    def _closed(self, begun: Mapping[str, tuple[float, float]], end: datetime) -> dict[str, Floats]:
        """Add the slot that has ended, move on to `end`, and drop the series of which nothing is left."""
        skipped_slots = (end - slot_start(self.at)) // SLOT - 1
        series = {}
        for name in {*self.series, *begun}:
            seen, total = begun.get(name, (0.0, 0.0))
            mean = total / seen if seen >= ENOUGH else np.nan
            values = _ending(np.append(self.series.get(name, ()), mean), skipped_slots, SLOTS)
            if np.isfinite(values).any():
                series[name] = values
        return series


def _added(
    begun: Mapping[str, tuple[float, float]], held: Mapping[str, float], share: float
) -> dict[str, tuple[float, float]]:
    """Count the held readings for a further share of the present slot."""
    added = dict(begun)
    for name, value in held.items():
        seen, total = added.get(name, (0.0, 0.0))
        added[name] = seen + share, total + share * value
    return added


def _ending(values: Floats, later: int, slots: int) -> Floats:
    """Return a window of `slots` values that ends `later` slots after `values` do. Outside them it is NaN."""
    index = np.arange(-slots, 0) + later + len(values)
    is_inside = (index >= 0) & (index < len(values))
    return np.asarray(np.append(values, np.nan)[np.where(is_inside, index, -1)])
