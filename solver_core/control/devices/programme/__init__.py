"""An appliance that runs a programme from start to end."""

__all__ = ["Programme", "ProgrammeState"]
