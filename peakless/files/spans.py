"""Values over stretches of time, and their means by slot. Times are seconds since 1970."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import repeat

import numpy as np

from solver_core.model.clock import SLOT

from .table import Floats

HOUR_SECONDS = 3600
DAY_SECONDS = 24 * HOUR_SECONDS
_SLOT_SECONDS = SLOT.seconds
_SETTLED_ROWS = 4
"""How many equal steps in a row show a change of resolution, and not rows that are missing."""


@dataclass(frozen=True)
class Spans:
    """Stretches in order of time that do not overlap. A value of NaN is a gap."""

    starts: Floats
    ends: Floats
    values: Floats

    def scaled(self, factor: float | Floats) -> "Spans":
        """Return the spans in another unit."""
        return replace(self, values=self.values * factor)

    def known(self) -> "Spans":
        """Return the spans that have a value."""
        keep = ~np.isnan(self.values) & (self.ends > self.starts)
        return Spans(self.starts[keep], self.ends[keep], self.values[keep])

    def by_slot(self) -> dict[datetime, float]:
        """Return the mean of each slot of which at least half is known."""
        known = self.known()
        if not len(known.values):
            return {}
        edges = _edges(known.starts[0], known.ends[-1])
        corners = np.column_stack([known.starts, known.ends]).ravel()

        def integral(rates: Floats | float) -> Floats:
            totals = np.cumsum(rates * (known.ends - known.starts))
            return np.diff(np.interp(edges, corners, np.concatenate([[0], np.repeat(totals, 2)[:-1]])))

        covered = integral(1.0)
        keep = covered >= _SLOT_SECONDS / 2
        means = np.round(integral(known.values)[keep] / covered[keep], 8) + 0.0
        return dict(zip(_moments(edges[:-1][keep]), means.tolist(), strict=True))


def moment(seconds: float) -> datetime:
    """Return a time in UTC."""
    return datetime.fromtimestamp(seconds, UTC)


def slots_between(first: float, end: float) -> list[datetime]:
    """Return the slots of which at least half lies between two times."""
    edges = _edges(first, end)
    covered = np.diff(edges.clip(first, end))
    return _moments(edges[:-1][covered >= _SLOT_SECONDS / 2])


def period_lengths(times: Floats) -> Floats | None:
    """Return how long the period lasts that begins at each time, or nothing if the times keep to no steady step.

    The step may change along the file, as from hours to quarter hours. A long step that is not repeated means missing
    rows, so its period keeps the length of those before it.
    """
    steps = np.round(np.diff(times), 3)
    lengths, counts = np.unique(steps, return_counts=True)
    usual = lengths[np.argmax(counts)]
    runs = np.cumsum(np.diff(steps, prepend=steps[0]) != 0)
    settled = (steps == usual) | ((np.bincount(runs)[runs] >= _SETTLED_ROWS) & (steps <= HOUR_SECONDS))
    if settled.mean() < 0.8 and (usual < 60 or (steps % usual).any()):
        return None
    latest = np.maximum.accumulate(np.where(settled, np.arange(len(steps)), np.argmax(settled)))
    return np.append(np.minimum(steps, steps[latest]), steps[latest[-1]])


def _moments(seconds: Floats) -> list[datetime]:
    return list(map(datetime.fromtimestamp, seconds.astype(np.int64).tolist(), repeat(UTC)))


def _edges(first: float, end: float) -> Floats:
    return np.arange(first // _SLOT_SECONDS, -(-end // _SLOT_SECONDS) + 1, dtype=np.float64) * _SLOT_SECONDS
