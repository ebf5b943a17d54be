"""The sum of the members' habits, and the statistics for a tariff's design that come of it."""

from dataclasses import dataclass
from datetime import datetime
from math import fsum

from solver_core.community.pooling import HOURS, Group, GroupUse, Habits
from solver_core.community.pricing import ApplianceStatistics, Statistics
from solver_core.community.pricing.statistics import LEAST_KW, LEAST_KWH, MOST_KW
from solver_core.market import wire
from solver_core.model import Interruptible, MustRun, Uninterruptible
from solver_core.model.clock import DAY

from ..database import Database, moment_of, seconds

KINDS = {Group.PROGRAMMES: Uninterruptible.kind, Group.FIXED: MustRun.kind}
"""Cars are not modulating: most chargers cannot go low enough for the thresholds that would then be designed."""


@dataclass(frozen=True)
class Pool:
    """The outcome of a survey."""

    at: datetime
    habits: Habits

    def statistics(self, homes: int) -> Statistics:
        """Describe a community of homes like the average one of the pool."""
        count = self.habits.homes
        uses = (each for each in self.habits.uses if any(each.requests) and each.kwh and each.run_hours)
        base_load_kw = tuple(round(kw / count, 4) for kw in self.habits.base_load_kw)
        return Statistics(homes, base_load_kw, tuple(_appliance(each, count) for each in uses))


def _appliance(use: GroupUse, homes: int) -> ApplianceStatistics:
    kwh = min(max(round(use.kwh / fsum(use.requests), 3), LEAST_KWH), MOST_KW * HOURS)
    power_kw = min(max(round(use.kwh / use.run_hours, 3), kwh / HOURS, LEAST_KW), MOST_KW)
    slack_hours = (total / count if count else 0.0 for total, count in zip(use.slack_hours, use.requests, strict=True))
    return ApplianceStatistics(
        use.group.value,
        KINDS.get(use.group, Interruptible.kind),
        power_kw,
        kwh,
        tuple(round(count / homes, 5) for count in use.requests),
        tuple(round(min(hours, HOURS), 2) for hours in slack_hours),
    )


def pool_of(database: Database) -> Pool | None:
    """Return the pool, if enough members share their habits."""
    with database.reading() as sql:
        row = sql.execute("SELECT * FROM pool").fetchone()
    return Pool(moment_of(row["at"]), wire.read(row["habits"], [Habits])) if row else None


def keep(database: Database, habits: Habits | None, now: datetime) -> None:
    """Replace the pool by a survey's sum. A larger one stays for a day, since homes may only have been away."""
    before, pooled = pool_of(database), habits and habits.pooled()
    if before and abs(now - before.at) < DAY and before.habits.homes > (pooled.homes if pooled else 0):
        return
    with database.writing() as sql:
        sql.execute("DELETE FROM pool")
        if pooled:
            sql.execute("INSERT INTO pool VALUES (?, ?)", (seconds(now), wire.write(pooled)))
