"""What a decision is given: readings, the time, and what people have asked for."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from enum import StrEnum

from ..model import HOUR, MINUTE, BatteryMode
from .power_request import PowerGrant
from .reason import Limit
from .wiring import Wiring

BLIND = 3 * MINUTE
"""After a longer time without readings, anything may have happened."""
SLOWEST_SENSOR = 6 * MINUTE
FROZEN = 6 * HOUR
"""A sensor that shows a draw, and has been silent for longer, is not believed. One at rest may be silent for ever."""
LEAST_DRAW_KW = -0.1
"""A sensor at rest may be a little below zero. No appliance gives power, so one that shows more of that is broken."""


class Mode(StrEnum):
    """Who decides when an appliance runs."""

    AUTOMATIC = "automatic"
    RUN_NOW = "run_now"
    MANUAL = "manual"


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


class RefusedError(ValueError):
    """A wish that cannot be granted."""

    def __init__(self, reason: Refusal) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class DeviceReading:
    """What an appliance's entities show. None is unknown, never off or zero."""

    switch: bool | None = None
    power_kw: float | None = None
    power_at: datetime | None = None
    """When the sensor last reported."""
    power_changed_at: datetime | None = None
    level: float | None = None
    """A state of charge in percent, or a temperature in °C."""
    setting: float | None = None
    """A charger's amps, a water heater's °C, or a solar inverter's limit in kW."""
    plugged_in: bool | None = True
    at_home: bool | None = True
    battery_mode: BatteryMode | None = None
    is_scale_known: bool = True
    """Whether a state of charge is surely in percent, and cannot be a fraction of 1."""

    def power(self, threshold_kw: float, now: datetime) -> float | None:
        """Return the power, if it can be believed. Nothing flows through an open switch, whatever a sensor says."""
        if self.switch is False:
            return 0.0
        if self.power_kw is None or self.power_kw < LEAST_DRAW_KW:
            return None
        is_old = self.power_at is not None and now - self.power_at > FROZEN
        return None if is_old and self.power_kw > threshold_kw else self.power_kw

    def lags(self, since: datetime | None, now: datetime) -> bool:
        """Tell whether the power sensor may not have shown the effect of a command yet."""
        if since is None or self.power_changed_at is None:
            return False
        return self.power_changed_at <= since and now - since < SLOWEST_SENSOR


@dataclass(frozen=True)
class ControlContext:
    """The time, in UTC, and what holds for the whole home."""

    now: datetime
    zone: tzinfo
    override: timedelta = HOUR
    """How long a switch stays as a person has set it."""
    observe_only: bool = False
    can_plan: bool = True
    is_guarded: bool = False
    """Whether a meter is watched for a limit or a capacity tariff."""
    limit: Limit = Limit.CONNECTION
    """Which of the two the home has, so that a reason names no other."""
    phase_room_kw: float | None = None
    """What one phase has for an appliance, where its fuse is known."""
    wiring: Wiring = Wiring.THREE_PHASES
    has_room_for_release: bool = True
    """Whether the connection can carry what the appliance adds when it gets its owner's setting back."""
    grant: PowerGrant = field(default_factory=PowerGrant)
    """What the connection grants the appliance that is deciding."""
