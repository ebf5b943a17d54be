"""What people can ask of a device, and why that may be refused."""

from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum


class Mode(StrEnum):
    """Who decides when a device runs."""

    AUTOMATIC = "automatic"
    RUN_NOW = "run_now"
    MANUAL = "manual"


@dataclass(frozen=True)
class RunSize:
    """What a request tells of one run. None leaves it to what is known otherwise."""

    length: timedelta | None = None
    kwh: float | None = None


class Refusal(StrEnum):
    """Why a wish cannot be granted."""

    ALREADY_RUNNING = "already_running"
    MANUAL_MODE = "manual_mode"
    ALREADY_HOT = "already_hot"
    NOT_POSSIBLE = "not_possible"
    DEADLINE_PAST = "deadline_past"
    DEADLINE_TOO_FAR = "deadline_too_far"
    DEPARTURE_TOO_FAR = "departure_too_far"
    NOT_PLUGGED_IN = "not_plugged_in"
    TARGET_TOO_HIGH = "target_too_high"
    ALREADY_FULL = "already_full"
    NO_LEVEL = "no_level"
    NOT_A_PROGRAMME = "not_a_programme"
    ENERGY_TOO_HIGH = "energy_too_high"
    NO_REMOTE_START = "no_remote_start"
    OWN_TIMER = "own_timer"
    ALREADY_TESTING = "already_testing"
    NOT_TESTING = "not_testing"
    NOT_AUTOMATIC = "not_automatic"
    NO_READINGS = "no_readings"
    MODE_FAILED = "mode_failed"


class RefusedError(ValueError):
    """A wish that cannot be granted."""

    def __init__(self, reason: Refusal) -> None:
        super().__init__(reason)
        self.reason = reason
