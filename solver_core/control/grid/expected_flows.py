"""What flows through the connection once the meter has caught up with the guard's commands.

A meter shows a command only some seconds later. Until then, the changes that the guard has made are added to the last
reading. That keeps it from cutting twice for one overload, and lets it make room before a device starts.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from ..power_request import PowerRequest
from ..wiring import Wiring
from .meter import Lines

NOISE_KW = 1e-6
"""A smaller difference between two powers is a rounding error."""


@dataclass(frozen=True, kw_only=True)
class Pending:
    """Changes of power that the meter may not show yet."""

    until: datetime
    """A reading from this time on shows them all."""
    keys: frozenset[str]
    """The devices whose power was changed."""
    foreseen_kw: Lines
    """What the meter will show after the changes."""
    highest_kw: Lines
    """The most that it can show while they take effect. Anything above this is another load."""


class ExpectedFlows:
    """A reading, corrected for the pending changes. It is updated as the guard makes one decision."""

    def __init__(
        self,
        reading_kw: Lines,
        levels_kw: Mapping[str, float],
        pending: Pending | None,
        wiring: Wiring,
        shown_by: datetime,
    ) -> None:
        self.levels_kw = dict(levels_kw)
        """The power at which each device is allowed to run."""
        self.pending = pending
        self._reading_kw, self._wiring = reading_kw, wiring
        self._shown_by = shown_by
        """When the meter will show a change that is made now."""

    def is_pending(self, key: str) -> bool:
        """Tell whether a device's power was changed so recently that the meter may not show it."""
        return self.pending is not None and key in self.pending.keys

    def drawn_kw(self, key: str, request: PowerRequest) -> float:
        """Return a device's measured power, or its allowed level if the measurement is missing or out of date."""
        if request.drawn_kw is None or self.is_pending(key):
            return self.levels_kw.get(key, 0.0)
        return request.drawn_kw

    def lines_kw(self) -> Lines:
        """Return the expected import, in total and on each phase."""
        if self.pending is None:
            return self._reading_kw
        return tuple(map(_corrected_kw, self._reading_kw, self.pending.foreseen_kw, self.pending.highest_kw))

    def set_level(self, key: str, request: PowerRequest, level_kw: float, covered_kw: float = 0.0) -> None:
        """Allow a device another power, and expect the meter to follow.

        `covered_kw` is the part of a rise that batteries will supply, and that the meter will therefore not show.
        """
        change_kw = level_kw - self.drawn_kw(key, request)
        self.levels_kw[key] = level_kw
        if abs(change_kw) <= NOISE_KW:
            return
        if change_kw > 0:
            change_kw = max(change_kw - covered_kw, 0.0)
        after_kw = tuple(
            None if kw is None else kw + change_kw * share
            for kw, share in zip(self.lines_kw(), self._wiring.shares(request.phase), strict=True)
        )
        keys, highest_kw = frozenset({key}), _highest_kw(self._reading_kw, after_kw)
        if self.pending is not None:
            keys |= self.pending.keys
            highest_kw = _highest_kw(highest_kw, self.pending.highest_kw)
        self.pending = Pending(until=self._shown_by, keys=keys, foreseen_kw=after_kw, highest_kw=highest_kw)


def _corrected_kw(reading_kw: float | None, foreseen_kw: float | None, highest_kw: float | None) -> float | None:
    """Return one line's flow after the pending changes, plus any load that they cannot explain."""
    if reading_kw is None or foreseen_kw is None or highest_kw is None:
        return reading_kw
    unexplained_kw = max(reading_kw - highest_kw, 0)
    return foreseen_kw + unexplained_kw


def _highest_kw(first_kw: Lines, second_kw: Lines) -> Lines:
    """Return, for each line, the higher of the values that are known."""
    pairs = zip(first_kw, second_kw, strict=True)
    return tuple(max((kw for kw in pair if kw is not None), default=None) for pair in pairs)
