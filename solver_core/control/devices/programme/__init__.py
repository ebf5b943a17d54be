"""An appliance that runs a programme from start to end."""

from .connected import ConnectedProgramme
from .machine import MachineReading
from .programme import Programme
from .state import ProgrammeState

__all__ = ["ConnectedProgramme", "MachineReading", "Programme", "ProgrammeState"]
