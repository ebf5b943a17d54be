"""The loads behind the simulated plugs, in the seconds and watts that a plug counts in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from solver_core.plant import SimulatedMachine

from .watts import to_watts

STANDBY_WATTS = 2.0

Phases = Sequence[tuple[float, float]]
"""A programme as (seconds, watts), in order."""


class PlugLoad(Protocol):
    """Anything that can stand behind a plug."""

    def run(self, seconds: float, *, powered: bool) -> float:
        """Let time pass, and return the watts drawn at its end."""


class Machine(SimulatedMachine):
    """A programme appliance behind a plug."""

    def __init__(self, phases: Phases, standby_watts: float = STANDBY_WATTS) -> None:
        super().__init__([(seconds / 3600, watts / 1000) for seconds, watts in phases], standby_watts / 1000)

    def run(self, seconds: float, *, powered: bool) -> float:
        """Play on while there is power."""
        self.is_powered = powered
        self.advance(seconds / 3600)
        return to_watts(self.kw)


def machine(*phases: tuple[float, float]) -> Machine:
    """Return a machine whose programme is given as (minutes, watts)."""
    return Machine([(minutes * 60, watts) for minutes, watts in phases])


@dataclass
class Motor:
    """Draws the same whenever it has power."""

    watts: float

    def run(self, seconds: float, *, powered: bool) -> float:
        """Draw, or not."""
        return self.watts if powered else 0.0
