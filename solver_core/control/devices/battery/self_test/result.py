"""What the test of a battery has found."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum, auto

from .....model import BatteryMode

MOST_TRIES = 4
"""Peakless stops trying a mode by itself when so many tries have given no verdict."""


class ModeVerdict(StrEnum):
    """Whether a mode works."""

    PASSED = auto()
    FAILED = auto()
    UNTOLD = auto()
    """The readings could not tell."""


class VerdictCause(StrEnum):
    """Why a mode has not passed. Each has a sentence in every language."""

    # It has failed
    IGNORED = auto()
    OPPOSITE = auto()
    ACTIONS_FAIL = auto()
    DOES_NOT_RETURN = auto()

    # It was not tried
    NOT_REACHED = auto()
    NOT_ALLOWED = auto()
    TOO_FULL = auto()
    TOO_EMPTY = auto()
    NOT_DISCHARGING = auto()
    NOT_CHARGING = auto()
    AT_FULL_POWER = auto()
    EXPORT_LIMIT = auto()
    NOT_IN_AUTO = auto()

    # It was tried
    UNCLEAR = auto()
    SIGN_UNKNOWN = auto()
    CUT_BY_GUARD = auto()
    UNAVAILABLE = auto()
    WENT_ON = auto()


class SignFinding(StrEnum):
    """Whether the power goes the way that was ordered and, if it does not, what is to blame."""

    UNKNOWN = auto()
    RIGHT = auto()
    SENSOR_REVERSED = auto()
    ACTIONS_REVERSED = auto()
    EITHER_REVERSED = auto()


@dataclass(frozen=True)
class ModeFinding:
    """What is known of one mode."""

    mode: BatteryMode
    verdict: ModeVerdict = ModeVerdict.UNTOLD
    cause: VerdictCause | None = VerdictCause.NOT_REACHED
    delay: timedelta | None = None
    """From the order until the sensors showed it."""
    asked_kw: float | None = None
    measured_kw: float | None = None
    """A forced mode's power."""
    tries: int = 0
    """How many tests have tried it without a verdict."""

    @property
    def is_open(self) -> bool:
        """Whether Peakless will try it by itself. `auto` needs no try of its own, since it ends every other."""
        return self.verdict is ModeVerdict.UNTOLD and self.tries < MOST_TRIES and self.mode is not BatteryMode.AUTO


@dataclass(frozen=True, kw_only=True)
class SelfTestResult:
    """The findings of all tests since the actions last changed."""

    at: datetime
    findings: tuple[ModeFinding, ...] = ()
    sign: SignFinding = SignFinding.UNKNOWN
    had_meter: bool = False

    def of(self, mode: BatteryMode) -> ModeFinding:
        """Return what is known of a mode. One that the battery has gained since is not tested yet."""
        return next((each for each in self.findings if each.mode is mode), ModeFinding(mode))

    def has_failed(self, mode: BatteryMode) -> bool:
        """Tell whether a mode has failed."""
        return self.of(mode).verdict is ModeVerdict.FAILED

    def rules_out(self, mode: BatteryMode) -> bool:
        """Tell whether a mode must not be sent. Without a working `auto`, no other mode could be ended."""
        if mode is BatteryMode.AUTO:
            return False
        return self.has_failed(mode) or self.has_failed(BatteryMode.AUTO) or self.of(mode).cause is VerdictCause.WENT_ON

    def proves(self, mode: BatteryMode) -> bool:
        """Tell whether the plan may count on a mode."""
        if mode is BatteryMode.AUTO:
            return True
        return self.of(mode).verdict is ModeVerdict.PASSED and not self.rules_out(mode)

    def will_try(self, mode: BatteryMode) -> bool:
        """Tell whether Peakless will test a mode by itself."""
        return self.of(mode).is_open and not self.rules_out(mode)

    def with_finding(self, finding: ModeFinding) -> "SelfTestResult":
        """Put a finding in the place of its mode's earlier one."""
        others = (each for each in self.findings if each.mode is not finding.mode)
        return replace(self, findings=(*others, finding))

    def reopened(self) -> "SelfTestResult":
        """Keep only what has passed, so that the rest is tried again. Nothing counts beside an `auto` that failed."""
        passed = tuple(each for each in self.findings if each.verdict is ModeVerdict.PASSED)
        if self.has_failed(BatteryMode.AUTO):
            passed = ()
        sign = self.sign if self.sign is SignFinding.RIGHT else SignFinding.UNKNOWN
        return replace(self, findings=passed, sign=sign)
