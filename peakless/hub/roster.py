"""The organiser's list of members."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from .credentials import SecretKind
from .database import Database, seconds
from .members import Member, everyone
from .meters import Assignment, assignments

RECENT = timedelta(days=7)


@dataclass(frozen=True)
class RosterEntry:
    """A member, and how it is doing."""

    member: Member
    state: str
    meters: list[Assignment]
    kept: float | None
    """The share of its last week's bids and awards that its meter confirmed. A very low one suggests false bids."""


def roster(database: Database, now: datetime) -> list[RosterEntry]:
    """Return all members, past ones too, by name."""
    meters, kinds = defaultdict(list), defaultdict(set)
    with database.reading() as sql:
        members = everyone(sql).values()
        for assignment in assignments(sql):
            meters[assignment.member].append(assignment)
        for row in sql.execute("SELECT * FROM secrets WHERE expires_at IS NULL OR expires_at > ?", (seconds(now),)):
            kinds[row["member"]].add(row["kind"])
        query = """SELECT member, total(min(asked_wh, max(coalesce(net_wh, 0), 0))
            + min(awarded_wh, max(-coalesce(net_wh, 0), 0))) / sum(asked_wh + awarded_wh)
            FROM entries WHERE start BETWEEN ? AND ? GROUP BY member"""
        last = now - 2 * database.community.interval
        kept = dict(sql.execute(query, (seconds(now - RECENT), seconds(last))).fetchall())
    return [
        RosterEntry(each, _state(each, kinds[each.id], now), meters[each.id], kept.get(each.id)) for each in members
    ]


def _state(member: Member, kinds: set[str], now: datetime) -> str:
    if member.has_left(now):
        return "removed"
    if SecretKind.TOKEN in kinds:
        return "joined"
    if SecretKind.INVITATION in kinds:
        return "invited"
    return "not joined"
