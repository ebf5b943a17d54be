"""The VCG mechanism of chapter 2: who may draw how much power when, and what each pays."""

from .certificate import AllocationError
from .mechanism import allocate
from .outcome import Allocation, Grant
from .problem import Problem, Supply, Task, User, fault_of

__all__ = ["Allocation", "AllocationError", "Grant", "Problem", "Supply", "Task", "User", "allocate", "fault_of"]
