"""Counting the commands that may wear an inverter's flash memory."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from ..model import MINUTE
from .moment import Moment

DWELL = 5 * MINUTE
"""An order stands at least this long, unless the next one is always allowed."""
WORTH_A_WRITE_KWH = (0.005, 0.3)
"""A write has to save the mean price of this much energy: up to half of the day's budget, and at its end."""


@dataclass(frozen=True, kw_only=True)
class Writes:
    """The writes of one local day."""

    day: date | None = None
    count: int = 0
    last_at: datetime | None = None

    def today(self, moment: Moment) -> int:
        """Return how many there have been since midnight."""
        return self.count if self.day == moment.now.astimezone(moment.zone).date() else 0

    def one_more(self, moment: Moment) -> "Writes":
        """Count a write."""
        return Writes(day=moment.now.astimezone(moment.zone).date(), count=self.today(moment) + 1, last_at=moment.now)

    def after_jump(self, jump: timedelta, moment: Moment) -> "Writes":
        """Keep the day's count, whichever day the clock shows now. Setting it gives no new budget."""
        count = self.today(replace(moment, now=moment.now - jump))
        return replace(self, day=moment.now.astimezone(moment.zone).date(), count=count)

    def left(self, budget: int, moment: Moment) -> int:
        """Return how many are left for today, with one kept for the way back."""
        return max(budget - 1 - self.today(moment), 0)

    def worth_kwh(self, budget: int, moment: Moment) -> float:
        """Return what the next one has to save. That rises, so that the last are left for the guard and for peaks."""
        plenty, scarce = WORTH_A_WRITE_KWH
        return float(plenty * (scarce / plenty) ** min(max(2 * self.today(moment) / budget - 1, 0), 1))

    def is_dwelling(self, now: datetime) -> bool:
        """Tell whether the last one is too recent for another."""
        return self.last_at is not None and abs(now - self.last_at) < DWELL
