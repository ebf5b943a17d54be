"""An appliance that runs a programme from start to end."""

from .programme import Programme
from .state import ProgrammeState

__all__ = ["Programme", "ProgrammeState"]
