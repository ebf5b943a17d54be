"""The loads behind the simulated plugs."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Protocol

STANDBY_WATTS = 2.0

Phases = Sequence[tuple[float, float]]
"""A programme as (seconds, watts), in order."""


class Drawing(Protocol):
    """Something that draws power."""

    def run(self, seconds: float, *, powered: bool) -> float:
        """Let time pass, and return the watts drawn at its end."""


class Machine:
    """Runs its programme once started, and goes on where it was after a power cut."""

    def __init__(self, phases: Phases) -> None:
        self._ends = list(accumulate(seconds for seconds, _ in phases))
        self._watts = [watts for _, watts in phases]
        self._played = self._ends[-1]

    @property
    def is_running(self) -> bool:
        """Whether it has been started and has not ended."""
        return self._played < self._ends[-1]

    def start(self) -> None:
        """Press its start button."""
        if not self.is_running:
            self._played = 0

    def run(self, seconds: float, *, powered: bool) -> float:
        """Play on while there is power."""
        if not powered:
            return 0.0
        self._played += seconds
        return self._watts[bisect_right(self._ends, self._played)] if self.is_running else STANDBY_WATTS


def machine(*phases: tuple[float, float]) -> Machine:
    """Return a machine whose programme is given as (minutes, watts)."""
    return Machine([(minutes * 60, watts) for minutes, watts in phases])


@dataclass
class Motor:
    """Draws the same whenever it has power."""

    watts: float

    def run(self, seconds: float, *, powered: bool) -> float:
        """Draw, or not."""
        return self.watts * powered
