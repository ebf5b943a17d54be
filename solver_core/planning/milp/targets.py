"""Levels that a battery or a tank should have by certain times."""

from collections.abc import Sequence

import numpy as np

from .linear import Linear
from .program import Goal, Program


def add_targets(program: Program, stored: Linear, start_kwh: float, targets: Sequence[tuple[int, float]]) -> None:
    """Count what the level lacks at each target's edge. `stored` is the level at the end of each slot."""
    for edge, kwh in targets:
        level = stored[edge - 1 : edge] if edge else Linear.constant(np.array([start_kwh]))
        program.minimise(Goal.UNMET, program.excess(kwh - level, 0.0))
