"""Notices a battery's power sensor that has the wrong sign, by comparing it with the state of charge.

Each time the level has moved by a point, the energy that the sensor showed meanwhile either agrees with that or
contradicts it. One contradiction proves little, since levels lag and get recalibrated, so they are added up in a score.
"""

from dataclasses import dataclass
from datetime import datetime

from ....model import HOUR, BatteryMode
from ....model.frozen import replace
from ...context import BLIND
from .reading import BatteryReading

ACTIVE_KW = 0.15
"""Less than this may be the inverter's own consumption."""
LEVEL_STEP = 1.0
CERTAIN = 3
"""The bound of the score, either way. The sign counts as wrong from the lower bound until it is at the upper."""
SIZE_TOLERANCE = 5
"""The energy has to explain the level's move within this factor. Otherwise the move says nothing of the sign."""
MIRROR_TOLERANCE = 2
"""A move that settles the question by itself has to match within this factor."""


@dataclass(frozen=True, kw_only=True)
class LevelStretch:
    """The time since the level last moved by a step."""

    start: datetime
    start_level: float
    charged_kwh: float = 0.0
    last_at: datetime
    last_kw: float


@dataclass(frozen=True, kw_only=True)
class BatterySignCheck:
    """What the moves of the level have shown of the power sensor's sign."""

    score: int = 0
    is_reversed: bool = False
    stretch: LevelStretch | None = None
    was_rising: bool | None = None
    turned_at: datetime | None = None
    """The earliest time at which the level can have taken its present direction."""

    def observed(
        self, reading: BatteryReading, mode: BatteryMode, capacity_kwh: float, now: datetime
    ) -> "BatterySignCheck":
        """Take in a reading, and the mode that the inverter was told."""
        if reading.level is None or reading.power_kw is None:
            return replace(self, stretch=None)
        fresh = LevelStretch(start=now, start_level=reading.level, last_at=now, last_kw=reading.power_kw)
        stretch = self.stretch
        if stretch is None or abs(now - stretch.last_at) > BLIND:
            return replace(self, stretch=fresh)

        charged_kwh = stretch.charged_kwh
        if abs(stretch.last_kw) > ACTIVE_KW:
            charged_kwh -= stretch.last_kw * ((now - stretch.last_at) / HOUR)
        move = reading.level - stretch.start_level
        if abs(move) < LEVEL_STEP:
            return replace(self, stretch=replace(stretch, charged_kwh=charged_kwh, last_at=now, last_kw=fresh.last_kw))

        is_rising = move > 0
        has_turned = self.was_rising is not None and self.was_rising != is_rising
        turned_at = stretch.start if has_turned else self.turned_at
        shown_move = 100 * charged_kwh / capacity_kwh
        points = _points(move, shown_move, mode)
        would_overturn = points > 0 if self.is_reversed else points < 0
        if would_overturn and not _is_current(reading, shown_move, turned_at):
            points = 0
        score = min(max(self.score + points, -CERTAIN), CERTAIN)
        is_reversed = score == -CERTAIN or (self.is_reversed and score < CERTAIN)
        return BatterySignCheck(
            score=score, is_reversed=is_reversed, stretch=fresh, was_rising=is_rising, turned_at=turned_at
        )


def _is_current(reading: BatteryReading, shown_move: float, turned_at: datetime | None) -> bool:
    """Tell whether the power sensor has kept up. One that is slow or frozen shows the direction from before a turn."""
    changed_at = reading.power_changed_at
    if changed_at is not None and turned_at is not None and changed_at < turned_at:
        return False
    return shown_move * (reading.power_kw or 0.0) < 0


def _points(move: float, shown_move: float, mode: BatteryMode) -> int:
    """Return what a move of the level says for the sign, or if negative against it."""
    if not 1 / SIZE_TOLERANCE <= abs(shown_move / move) <= SIZE_TOLERANCE:
        return 0
    if shown_move * move > 0:
        return 1
    ordered = BatteryMode.CHARGE if move > 0 else BatteryMode.DISCHARGE
    # A level that follows Peakless's own order leaves only the power sensor to be wrong.
    is_mirrored = 1 / MIRROR_TOLERANCE <= abs(shown_move / move) <= MIRROR_TOLERANCE
    return -CERTAIN if mode is ordered and is_mirrored else -1
