"""Which member has each metering point, and when. It can change hands, but never belongs to two members at once."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from solver_core.model import Span

from .database import CommunityRecord, HubError, moment_of, seconds
from .members import Member, checked, folded, member_by_id
from .periods import ALWAYS, intersection


@dataclass(frozen=True)
class Assignment:
    """A meter that the organiser has given to a member."""

    meter: str
    member: int
    dates: Span
    """As the organiser gave them. The meter counts only where they meet the membership."""

    @classmethod
    def of(cls, row: sqlite3.Row) -> "Assignment":
        """Read a row."""
        since = ALWAYS.start if row["since"] is None else moment_of(row["since"])
        until = ALWAYS.end if row["until"] is None else moment_of(row["until"])
        return cls(row["name"], row["member"], Span(since, until))

    @property
    def since(self) -> datetime | None:
        """Its first moment, if one was given."""
        return None if self.dates.start == ALWAYS.start else self.dates.start

    @property
    def until(self) -> datetime | None:
        """Its end, if one was given."""
        return None if self.dates.end == ALWAYS.end else self.dates.end

    def periods(self, member: Member) -> list[Span]:
        """Return the times in which the meter counts for its member."""
        return intersection([self.dates], member.periods)


def assignments(sql: sqlite3.Connection) -> list[Assignment]:
    """Return all, past ones too, by meter and date."""
    return [Assignment.of(row) for row in sql.execute("SELECT * FROM meters ORDER BY folded, since")]


def assignments_of(sql: sqlite3.Connection, member: Member) -> list[Assignment]:
    """Return a member's, past ones too, by meter and date."""
    rows = sql.execute("SELECT * FROM meters WHERE member = ? ORDER BY folded, since", (member.id,))
    return [Assignment.of(row) for row in rows]


def dates_of(sql: sqlite3.Connection, member: Member, meter: str) -> list[Span]:
    """Return when a meter is a member's, the earliest first."""
    wanted = folded(checked(meter))
    return [each.dates for each in assignments_of(sql, member) if folded(each.meter) == wanted]


def set_dates(sql: sqlite3.Connection, member: Member, meter: str, dates: Sequence[Span]) -> None:
    """Replace the times in which a meter is a member's. Its id keeps the spelling that it was first given."""
    key = folded(meter)
    known = sql.execute("SELECT name FROM meters WHERE folded = ?", (key,)).fetchone()
    name = known["name"] if known else meter.strip()
    sql.execute("DELETE FROM meters WHERE folded = ? AND member = ?", (key, member.id))
    for span in dates:
        assignment = Assignment(name, member.id, span)
        bounds = (bound and seconds(bound) for bound in (assignment.since, assignment.until))
        sql.execute("INSERT INTO meters VALUES (?, ?, ?, ?, ?)", (key, name, member.id, *bounds))


def note_import(sql: sqlite3.Connection, member: int, meter: str, first: datetime) -> None:
    """Record the earliest interval in which an import has counted a meter for a member."""
    query = """INSERT INTO first_imports VALUES (?1, ?2, ?3)
        ON CONFLICT (member, folded) DO UPDATE SET start = min(start, ?3)"""
    sql.execute(query, (folded(meter), member, seconds(first)))


def imported_times(sql: sqlite3.Connection, member: Member, meter: str) -> list[Span]:
    """Return the times in which a member's imported figures may include a meter."""
    query = "SELECT start FROM first_imports WHERE member = ? AND folded = ?"
    return [Span(moment_of(start), ALWAYS.end) for (start,) in sql.execute(query, (member.id, folded(meter)))]


def added(dates: Sequence[Span], since: datetime | None) -> list[Span]:
    """Return a meter's dates after it is given to the member from a time on, or for all of the membership."""
    if since is None:
        return [ALWAYS]
    ended = [span for span in dates if span.end <= since]
    return [*ended, Span(since, ALWAYS.end)]


def dropped(dates: Sequence[Span], until: datetime | None) -> list[Span]:
    """Return a meter's dates after it is taken off from a time on, or altogether. A new end replaces the last one."""
    if until is None:
        return []
    begun = [span for span in dates if span.start < until]
    if not begun:
        return []
    return [*begun[:-1], Span(begun[-1].start, until)]


def check_unshared(sql: sqlite3.Connection, community: CommunityRecord, member: Member) -> None:
    """Raise a `HubError` if one of a member's meters would count for someone else at the same time."""
    query = "SELECT * FROM meters WHERE folded = ? AND member != ?"
    for own in assignments_of(sql, member):
        for row in sql.execute(query, (folded(own.meter), member.id)).fetchall():
            other, holder = Assignment.of(row), member_by_id(sql, row["member"])
            if holder and (shared := intersection(own.periods(member), other.periods(holder))):
                raise HubError(_conflict(own, member, other, holder, community.local(shared[0].start)))


def _conflict(own: Assignment, member: Member, other: Assignment, holder: Member, when: str) -> str:
    """Return a message that tells how to hand a meter over, so that its first holder keeps its past data."""
    first, second = holder, member
    if own.periods(member)[0].start < other.periods(holder)[0].start:
        first, second = member, holder
    return (
        f"{own.meter} belongs to {holder.name} at {when}, and cannot be {member.name}'s too. To pass it from "
        f"{first.name} to {second.name}, first say when that was: `peakless hub remove NAME --from DATE` if "
        f"{first.name} has left, or else `peakless hub edit NAME --drop-meter ID --from DATE`. Then give "
        f"{second.name} the same date: with --since as a new member, or with `edit NAME --meter ID --from DATE`"
    )
