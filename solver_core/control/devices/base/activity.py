"""The states of a connected appliance, in which profiles and decisions speak to each other."""

from enum import StrEnum


class Activity(StrEnum):
    """What a machine is doing, whatever its brand calls that."""

    STANDBY = "standby"
    """It is switched off or asleep, or has no programme selected."""
    READY = "ready"
    DELAYED = "delayed"
    """It will start by its own timer."""
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"
    INTERRUPTED = "interrupted"
    """It has a fault, is being serviced, or is breaking its programme off."""
