"""A programme appliance, such as a dishwasher."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

ROUNDING_HOURS = 1e-9
"""Steps that add up to the end of a phase have reached it, even if their floating-point sum falls just short."""


class SimulatedMachine:
    """Runs its programme once started, and goes on where it was after a power cut.

    The programme is a list of phases, each as (hours, kW).
    """

    def __init__(self, phases: Sequence[tuple[float, float]], standby_kw: float = 0.0) -> None:
        self._ends = list(accumulate(hours for hours, _ in phases))
        self._phase_kw = [kw for _, kw in phases]
        self._standby_kw = standby_kw
        self.length_hours = self._ends[-1]
        self.played_hours = self.length_hours
        """How far the programme has come."""
        self.is_powered = True

    @property
    def is_running(self) -> bool:
        """Whether it has been started and has not ended."""
        return self.played_hours + ROUNDING_HOURS < self.length_hours

    @property
    def kw(self) -> float:
        """What it draws now."""
        if not self.is_powered:
            return 0.0
        if not self.is_running:
            return self._standby_kw
        return self._phase_kw[bisect_right(self._ends, self.played_hours + ROUNDING_HOURS)]

    def start(self) -> None:
        """Press its start button, which does nothing during a run."""
        if not self.is_running:
            self.played_hours = 0.0

    def abort(self) -> None:
        """Drop the rest of the programme."""
        self.played_hours = self.length_hours

    def advance(self, hours: float) -> None:
        """Play on, if it has power."""
        if self.is_powered:
            self.played_hours = min(self.played_hours + hours, self.length_hours)
