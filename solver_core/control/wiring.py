"""The kinds of grid connection, and how a device's power loads each of their lines."""

from enum import StrEnum
from math import sqrt

from .power_request import Phase

HIGHEST_LEG_VOLTS = 180
"""Owners of a split-phase connection give its voltage as 120 or as 240. One above this is across both legs."""


class Wiring(StrEnum):
    """How the home is connected. The same fuse carries three times as much on one kind as on another."""

    ONE_PHASE = "1"
    THREE_PHASES = "3"
    """Three phases and a neutral: 3 x 400 V, with 230 V at a socket."""
    THREE_PHASES_NO_NEUTRAL = "3_no_neutral"
    """3 x 230 V, as in much of Norway and Belgium. A socket is between two lines."""
    SPLIT_PHASE = "split"
    """Two legs of 120 V, as in North America. Large devices are across both."""

    @property
    def lines(self) -> int:
        """How many lines have a main fuse."""
        if self is Wiring.ONE_PHASE:
            return 1
        if self is Wiring.SPLIT_PHASE:
            return 2
        return 3

    @property
    def usual_volts(self) -> float:
        """The voltage at a socket."""
        return 120 if self is Wiring.SPLIT_PHASE else 230

    def line_volts(self, volts: float) -> float:
        """Return the watts that each amp on one line brings into the home."""
        if self is Wiring.THREE_PHASES_NO_NEUTRAL:
            return volts / sqrt(3)
        if self is Wiring.SPLIT_PHASE and volts > HIGHEST_LEG_VOLTS:
            return volts / 2
        return volts

    def charger_volts(self, volts: float, phase: Phase) -> float:
        """Return the watts that a car takes for each amp that its charger is set to."""
        if phase is Phase.ALL:
            return self.line_volts(volts) * self.lines
        return volts

    def shares(self, phase: Phase) -> tuple[float, ...]:
        """Return how much of a device's power counts in the total, and on each of three lines.

        One whose line is unknown may be on any. Without a neutral it is between two lines, and its whole current
        flows in both.
        """
        if self is Wiring.ONE_PHASE:
            return 1.0, 1.0, 1.0, 1.0
        if phase is Phase.ALL:
            return 1.0, *(1 / self.lines,) * 3
        if self is Wiring.THREE_PHASES_NO_NEUTRAL:
            return 1.0, *(1 / sqrt(3),) * 3
        if phase == Phase.UNKNOWN:
            return 1.0, 1.0, 1.0, 1.0
        return 1.0, *(1.0 if phase == line else 0.0 for line in (Phase.L1, Phase.L2, Phase.L3))
