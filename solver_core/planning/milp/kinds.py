"""What adds the rows of each kind of job to a programme."""

from collections.abc import Callable
from typing import Any

from ...model import Heating, Interruptible, Job, Modulating, MustRun, Uninterruptible
from .interruptible import add_interruptible
from .modulating import add_modulating
from .must_run import add_must_run
from .program import Program
from .tank import add_tank
from .terms import JobTerms
from .uninterruptible import add_uninterruptible

ROWS: dict[type[Job], Callable[[Program, Any], JobTerms]] = {
    MustRun: add_must_run,
    Uninterruptible: add_uninterruptible,
    Interruptible: add_interruptible,
    Heating: add_tank,
    Modulating: add_modulating,
}
