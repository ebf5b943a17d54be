"""The heuristics for the kinds of job that have any. A kind needs none."""

from collections.abc import Callable, Iterator
from typing import Any

from ...model import Heating, Interruptible, Job, Modulating, MustRun, Uninterruptible
from ..problem.draft import Placement
from .heating import place_heating
from .moves import Mover, RunMover, SlotMover
from .placing import place_interruptible, place_modulating, place_must_run, place_uninterruptible
from .residual_load import ResidualLoad

PLACEMENTS: dict[type[Job], Callable[[Any, range, ResidualLoad], Iterator[Placement]]] = {
    MustRun: place_must_run,
    Uninterruptible: place_uninterruptible,
    Interruptible: place_interruptible,
    Heating: place_heating,
    Modulating: place_modulating,
}
"""The dynamic programmes of chapter 5. Each offers at least one placement within a window."""
MOVERS: dict[type[Job], type[Mover]] = {Uninterruptible: RunMover, Interruptible: SlotMover}
"""How simulated annealing moves a job."""
