"""Why a member shared nothing in an interval although it may have had something to share, and how often."""

import sqlite3
from collections import Counter
from datetime import datetime
from enum import StrEnum

from solver_core.market import interval_start
from solver_core.market.messages import Exclusions, LeftOut
from solver_core.model import Span

from .database import CommunityRecord, Database, limits_of, moment_of, money_of, seconds
from .finality import Substitute
from .members import Member
from .periods import intersection


class ExclusionCause(StrEnum):
    """The values are a statement's remarks."""

    NO_READING = "no reading"
    COUNTED_AS_ZERO = "what the operator's data lacks is counted as 0"
    NO_LIMITS = "left out: no limit price is known"
    ABOVE_LIMIT = "left out: the price is above the buying limit"
    BELOW_LIMIT = "left out: the price is below the selling limit"


def cause_of(row: sqlite3.Row) -> ExclusionCause | None:
    """Return why a settled entry was left out, if it was. The row also needs its interval's price."""
    net_wh, limits, price = row["net_wh"], limits_of(row), money_of(row["price"])
    if net_wh is None:
        return ExclusionCause.NO_READING
    if row["substitute"] == Substitute.ZERO:
        return ExclusionCause.COUNTED_AS_ZERO
    if limits is None:
        return ExclusionCause.NO_LIMITS if net_wh else None
    if price is not None and net_wh > 0 and price > limits.buy:
        return ExclusionCause.ABOVE_LIMIT
    if price is not None and net_wh < 0 and price < limits.sell:
        return ExclusionCause.BELOW_LIMIT
    return None


def left_out(database: Database, member: Member, month: str, now: datetime) -> LeftOut | None:
    """Count a month's excluded intervals by cause, or return None. The latest is skipped: its reading may be late."""
    community = database.community
    first, end = community.span_of(month)
    due = Span(first, min(end, interval_start(now, community.interval) - community.interval))
    query = """SELECT start, net_wh, buy_limit, sell_limit, substitute, price
        FROM intervals CROSS JOIN entries USING (start)
        WHERE member = ? AND intervals.start >= ? AND intervals.start < ?"""
    with database.reading() as sql:
        rows = sql.execute(query, (member.id, seconds(due.start), seconds(due.end))).fetchall()
    causes = Counter(cause_of(row) for row in rows if member.belongs_at(moment_of(row["start"])))
    intervals = sum(_count(span, community) for span in intersection(member.periods, [due]))
    if causes[None] == intervals:
        return None
    without_entry = intervals - causes.total()
    return LeftOut(
        month,
        intervals,
        no_reading=causes[ExclusionCause.NO_READING] + without_entry,
        counted_as_zero=causes[ExclusionCause.COUNTED_AS_ZERO],
        no_limits=causes[ExclusionCause.NO_LIMITS],
        beyond_limits=causes[ExclusionCause.ABOVE_LIMIT] + causes[ExclusionCause.BELOW_LIMIT],
    )


def exclusions(database: Database, member: Member, now: datetime) -> Exclusions:
    """Return what a home is told: the last month and the present one."""
    community = database.community
    present = community.month_of(now)
    last = community.month_of(community.span_of(present)[0] - community.interval)
    return Exclusions(tuple(filter(None, (left_out(database, member, month, now) for month in (last, present)))))


def _count(span: Span, community: CommunityRecord) -> int:
    """Count the intervals that begin within a span, whose ends need not be those of intervals."""
    step = community.interval
    starts = Span(interval_start(span.start, step), span.end + step).starts(step)
    return sum(1 for start in starts if start in span)
