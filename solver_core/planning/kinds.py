"""The table of job kinds. Nothing else in the solvers asks what kind a job is.

A new kind needs a task, its rows of the MILP, and a check in the verifier, which has a table of its own because it
shares no code with the solvers. The search then places it by diving on those rows.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ..model import Heating, Interruptible, Job, Modulating, MustRun, Uninterruptible
from .milp.interruptible import add_interruptible
from .milp.modulating import add_modulating
from .milp.must_run import add_must_run
from .milp.program import Program
from .milp.tank import add_tank
from .milp.terms import JobTerms
from .milp.uninterruptible import add_uninterruptible
from .problem.draft import Placement
from .problem.modulating_task import ModulatingTask
from .problem.profile_tasks import InterruptibleTask, MustRunTask, UninterruptibleTask
from .problem.tank_task import TankTask
from .problem.task import Task
from .search.heating import place_heating
from .search.moves import Mover, RunMover, SlotMover
from .search.placing import place_interruptible, place_modulating, place_must_run, place_uninterruptible
from .search.residual_load import ResidualLoad

TaskT = TypeVar("TaskT", bound=Task[Job])


@dataclass(frozen=True)
class JobKind(Generic[TaskT]):
    """How the solvers treat one kind of job."""

    task: type[TaskT]
    add_rows: Callable[[Program, TaskT], JobTerms]
    placements: Callable[[TaskT, range, ResidualLoad], Iterator[Placement]] | None = None
    """The dynamic programme of chapter 5, if the kind has one. It offers at least one placement within a window."""
    mover: type[Mover] | None = None
    """How simulated annealing moves it, if it can."""


JOB_KINDS: dict[type[Job], JobKind[Any]] = {
    MustRun: JobKind(MustRunTask, add_must_run, place_must_run),
    Uninterruptible: JobKind(UninterruptibleTask, add_uninterruptible, place_uninterruptible, RunMover),
    Interruptible: JobKind(InterruptibleTask, add_interruptible, place_interruptible, SlotMover),
    Heating: JobKind(TankTask, add_tank, place_heating),
    Modulating: JobKind(ModulatingTask, add_modulating, place_modulating),
}
"""The kinds that are hardest to fit come first, since jobs are placed in this order."""
