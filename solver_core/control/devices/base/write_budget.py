"""Counting the commands that may wear an inverter's flash memory."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from ....model import MINUTE
from ....model.frozen import replace
from ...context import ControlContext

DWELL = 5 * MINUTE
"""The shortest time between two writes. Urgent ones, and the one that hands the inverter back, do not wait for it."""
WORTH_A_WRITE_KWH = (0.005, 0.3)
"""A write has to save the mean price of this much energy: while half of the budget is left, and when none is."""


@dataclass(frozen=True, kw_only=True)
class WriteBudget:
    """The writes of one local day."""

    day: date | None = None
    count: int = 0
    last_at: datetime | None = None
    exempt: int = 0
    """How many of them a test has made. They wear like any other, but are not taken from the plan."""

    def today(self, context: ControlContext) -> int:
        """Return how many there have been since midnight."""
        return self.count if self.day == context.now.astimezone(context.zone).date() else 0

    def spent(self, context: ControlContext) -> int:
        """Return how many of today's are taken from the budget."""
        count = self.today(context)
        return count - self.exempt if count else 0

    def one_more(self, context: ControlContext, *, is_exempt: bool = False) -> "WriteBudget":
        """Count a write."""
        exempt = self.today(context) - self.spent(context)
        return WriteBudget(
            day=context.now.astimezone(context.zone).date(),
            count=self.today(context) + 1,
            last_at=context.now,
            exempt=exempt + 1 if is_exempt else exempt,
        )

    def after_jump(self, jump: timedelta, context: ControlContext) -> "WriteBudget":
        """Keep the day's count, whichever day the clock shows now. Setting it gives no new budget."""
        count = self.today(replace(context, now=context.now - jump))
        return replace(self, day=context.now.astimezone(context.zone).date(), count=count)

    def left(self, budget: int, context: ControlContext) -> int:
        """Return how many are left for today. One is held back, for handing the inverter back to its owner."""
        return max(budget - 1 - self.spent(context), 0)

    def worth_kwh(self, budget: int, context: ControlContext) -> float:
        """Return how much energy's price the next write has to save.

        That rises exponentially through the second half of the budget, so that the last writes are kept for the guard
        and for price peaks.
        """
        plenty, scarce = WORTH_A_WRITE_KWH
        scarcity = min(max(2 * self.spent(context) / budget - 1, 0), 1)
        return float(plenty * (scarce / plenty) ** scarcity)

    def is_dwelling(self, now: datetime) -> bool:
        """Tell whether the last one is too recent for another."""
        return self.last_at is not None and abs(now - self.last_at) < DWELL
