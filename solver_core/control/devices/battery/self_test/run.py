"""A test that is under way. It is stored, so that a crash leaves a record of it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum, auto

from .....model import BatteryMode
from ..inverter_link import Order
from .evidence import ModeProbe, ProbeResponse
from .result import SelfTestResult


class SelfTestStage(StrEnum):
    """Where a test is. A round goes through the first three."""

    SETTLING = auto()
    """In `auto`, until the sensors show what the battery does by itself."""
    TRYING = auto()
    """In a mode, until its effect has lasted."""
    ENDING = auto()
    """In `auto` again, until the effect has gone."""
    DONE = auto()


@dataclass(frozen=True, kw_only=True)
class ModeEffect:
    """What an order seems to have done."""

    response: ProbeResponse
    delay: timedelta
    power_kw: float
    has_moved_meter: bool


@dataclass(frozen=True, kw_only=True)
class SelfTestRun:
    """The state of one test."""

    to_try: tuple[BatteryMode, ...]
    found: SelfTestResult
    """Only what this test has found."""
    start_level: float
    is_follow_up: bool = False
    is_interrupted: bool = False
    probe: ModeProbe | None = None
    effect: ModeEffect | None = None
    """Those of the latest round."""
    points: int = 0
    """What that mode's rounds have earned so far."""

    stage: SelfTestStage = SelfTestStage.SETTLING
    since: datetime
    response: ProbeResponse = ProbeResponse.UNCLEAR
    steady_since: datetime | None = None
    """Since when the sensors have shown what the stage waits for."""
    first_effect_at: datetime | None = None
    is_stuck: bool = True
    """Whether the battery did not act as in `auto`, when its sensor last reported."""

    @property
    def order(self) -> Order:
        """What the inverter is to be told now."""
        if self.stage is SelfTestStage.TRYING and self.probe is not None:
            return self.probe.order
        return Order()
