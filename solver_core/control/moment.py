"""What a decision is given: readings, the time, and what people have asked for."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from enum import StrEnum

from ..model import HOUR, MINUTE

BLIND = 3 * MINUTE
"""After a longer time without readings, anything may have happened."""
FROZEN = 6 * HOUR
"""A sensor that shows a draw, and has been silent for longer, is not believed. One at rest may be silent for ever."""


class Mode(StrEnum):
    """Who decides when an appliance runs."""

    AUTOMATIC = "automatic"
    RUN_NOW = "run_now"
    MANUAL = "manual"


class Refusal(StrEnum):
    """Why a wish cannot be granted."""

    ALREADY_RUNNING = "already_running"
    MANUAL_MODE = "manual_mode"
    NOT_POSSIBLE = "not_possible"
    DEADLINE_PAST = "deadline_past"
    DEADLINE_TOO_FAR = "deadline_too_far"


class RefusedError(ValueError):
    """A wish that cannot be granted."""

    def __init__(self, reason: Refusal) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Reading:
    """What an appliance's switch and power sensor show. None is unknown, never off or zero."""

    switch: bool | None = None
    power_kw: float | None = None
    power_at: datetime | None = None
    """When the sensor last reported."""

    def power(self, threshold_kw: float, now: datetime) -> float | None:
        """Return the power, if it can be believed. Nothing flows through an open switch, whatever a sensor says."""
        if self.switch is False:
            return 0.0
        is_old = self.power_at is not None and now - self.power_at > FROZEN
        return None if self.power_kw is None or (is_old and self.power_kw > threshold_kw) else self.power_kw


@dataclass(frozen=True)
class Moment:
    """The time, in UTC, and what holds for the whole home."""

    now: datetime
    zone: tzinfo
    override: timedelta = HOUR
    """How long a switch stays as a person has set it."""
    observe_only: bool = False
    can_plan: bool = True
