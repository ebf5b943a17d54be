"""The task for each kind of job.

A new kind needs a task here, its rows in `milp.kinds`, and a check in `verifier.kinds`. A test holds the three tables
together. The search then places it by diving on those rows.
"""

from typing import Any

from ...model import Heating, Interruptible, Job, Modulating, MustRun, Uninterruptible
from .modulating_task import ModulatingTask
from .profile_tasks import InterruptibleTask, MustRunTask, UninterruptibleTask
from .tank_task import TankTask
from .task import Task

TASKS: dict[type[Job], type[Task[Any]]] = {
    MustRun: MustRunTask,
    Uninterruptible: UninterruptibleTask,
    Interruptible: InterruptibleTask,
    Heating: TankTask,
    Modulating: ModulatingTask,
}
"""The kinds that are hardest to fit come first, since jobs are placed in this order."""
