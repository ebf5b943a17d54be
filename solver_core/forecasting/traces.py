"""Past powers that can be added up, although some are known by slot and others only by hour.

A trace has two rows with a column for each slot: the slot's mean, and its hour's. A sum of traces never mixes the two,
or a charge from half past would leave a peak and a trough in the rest. A gap is NaN, and so is a sum with it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, reduce

import numpy as np

from ..model import HOUR
from ..model.clock import SLOT, slot_start
from .load import REMEMBERED
from .past import Floats, Slots

Trace = Floats
SLOTS_AN_HOUR = HOUR // SLOT


@dataclass(frozen=True)
class Window:
    """The whole hours that traces cover."""

    start: datetime
    end: datetime

    @classmethod
    def around(cls, now: datetime) -> "Window":
        """Return the time that is remembered, and the present hour."""
        hour = slot_start(now).replace(minute=0)
        return cls(hour - REMEMBERED, hour + HOUR)

    @cached_property
    def slots(self) -> Slots:
        """The slots that it covers, which are the columns of its traces."""
        return Slots.between(self.start, self.end)

    def constant(self, kw: float) -> Trace:
        """Return a trace that never changes."""
        return np.full((2, len(self.slots.starts)), kw)

    def trace(self, by_slot: Mapping[datetime, float], by_hour: Mapping[datetime, float]) -> Trace:
        """Return a trace from means by their start."""
        hours = self.slots.values(by_hour)[::SLOTS_AN_HOUR].repeat(SLOTS_AN_HOUR)
        fine = of_slots(self.slots.values(by_slot))
        return first_known(np.array([fine[0], hours]), fine)

    def by_slot(self, trace: Trace, *, is_fine: bool) -> dict[datetime, float]:
        """Return what is known. Where both means are, the slot's is taken if `is_fine`, and otherwise the hour's."""
        slot_means, hour_means = trace
        values = first_known(slot_means, hour_means) if is_fine else first_known(hour_means, slot_means)
        known = np.flatnonzero(np.isfinite(values))
        return dict(zip((self.slots.starts[n] for n in known.tolist()), values[known].tolist(), strict=True))


def of_slots(values: Floats) -> Trace:
    """Return the trace of a value for each slot."""
    return np.array([values, values.reshape(-1, SLOTS_AN_HOUR).mean(axis=1).repeat(SLOTS_AN_HOUR)])


def first_known(*traces: Trace) -> Trace:
    """Fill the gaps of each from the next."""
    return reduce(lambda best, other: np.where(np.isnan(best), other, best), traces)


def without(trace: Trace, marks: Floats) -> Trace:
    """Leave out the slots with a mark above 0, and their hours. A restart may hide a mark, so neighbours go too."""
    marked = np.convolve(marks > 0, np.ones(3), "same").astype(np.float64)
    return np.where(of_slots(marked) > 0, np.nan, trace)
