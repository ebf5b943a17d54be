"""An appliance that runs a programme from start to end."""

from .connected import ConnectedProgramme
from .machine import Activity, MachineReading
from .programme import Programme
from .state import ProgrammeState

__all__ = ["Activity", "ConnectedProgramme", "MachineReading", "Programme", "ProgrammeState"]
