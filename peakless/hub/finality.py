"""When a member's entry for an interval is final, and the changes that make it provisional again."""

import sqlite3
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from enum import StrEnum

from solver_core.model import Span

from .database import moment_of, seconds
from .members import Member

DIRECTIONS = ("import", "export")
LATELY = timedelta(days=62)
_HAS_FIGURES = "coalesce(operator_import_wh, operator_export_wh) IS NOT NULL"


class Outdated(StrEnum):
    """Why an entry waits for an import although it has figures of the operator. Until then, they stay in use."""

    IMPORT = "import"
    """An import has new figures, and has not stored them yet."""
    METERS = "meters"
    """The member's meters or dates have changed, so the figures may be those of other meters."""
    DIRECTION = "direction"
    """They lack a direction in which the member has had energy lately. Operators often send a file for each."""


class Substitute(StrEnum):
    """What the organiser has accepted in place of figures that the operator's files lack."""

    ZERO = "zero"
    HOME = "home"


def is_confirmed(row: sqlite3.Row) -> bool:
    """Tell whether an entry has the operator's figures. A direction may be missing if the home reported none in it."""
    if row["outdated_by"]:
        return False
    lacking = [each for each in DIRECTIONS if row[f"operator_{each}_wh"] is None]
    return len(lacking) < len(DIRECTIONS) and not any(row[f"home_{each}_wh"] for each in lacking)


def entries_at(sql: sqlite3.Connection, start: datetime) -> dict[int, sqlite3.Row]:
    """Return an interval's entries, by member."""
    query = "SELECT * FROM entries WHERE start = ? ORDER BY member"
    return {row["member"]: row for row in sql.execute(query, (seconds(start),))}


def unconfirmed(entries: Mapping[int, sqlite3.Row], members: Mapping[int, Member], start: datetime) -> list[Member]:
    """Return the members that keep an interval from being final."""
    confirmed = {key for key, row in entries.items() if is_confirmed(row)}
    return [member for key, member in members.items() if key not in confirmed and member.belongs_at(start)]


def reopen(sql: sqlite3.Connection, spans: Iterable[Span]) -> None:
    """Make intervals provisional until they are settled anew. That makes them final again if nothing is lacking."""
    query = "UPDATE intervals SET is_final = 0, is_stale = 1 WHERE start >= ? AND start < ?"
    sql.executemany(query, ((seconds(span.start), seconds(span.end)) for span in spans))


def await_new_figures(sql: sqlite3.Connection, member: Member, spans: Iterable[Span]) -> None:
    """Keep a member's intervals provisional until they are imported with its new meters or dates."""
    query = f"""UPDATE entries SET outdated_by = ? WHERE member = ? AND {_HAS_FIGURES}
        AND start IN (SELECT start FROM intervals WHERE start >= ? AND start < ?)"""
    for span in spans:
        sql.execute(query, (Outdated.METERS, member.id, seconds(span.start), seconds(span.end)))
        reopen(sql, [span])


def await_import(sql: sqlite3.Connection, start: datetime, members: Iterable[int]) -> None:
    """Keep an interval provisional until an import has replaced these members' figures, even if it is killed."""
    query = f"""UPDATE entries SET outdated_by = coalesce(outdated_by, ?)
        WHERE start = ? AND member = ? AND {_HAS_FIGURES}"""
    at = seconds(start)
    if sql.executemany(query, ((Outdated.IMPORT, at, key) for key in members)).rowcount > 0:
        sql.execute("UPDATE intervals SET is_final = 0 WHERE start = ?", (at,))


def metered_lately(sql: sqlite3.Connection, direction: str, before: datetime) -> set[int]:
    """Return the members for whom the operator has metered energy in a direction, shortly before a time."""
    query = f"SELECT DISTINCT member FROM entries WHERE start >= ? AND start < ? AND operator_{direction}_wh > 0"
    return {key for (key,) in sql.execute(query, (seconds(before - LATELY), seconds(before)))}


def await_direction(sql: sqlite3.Connection, start: datetime, direction: str, members: Iterable[int]) -> None:
    """Keep these members' entries provisional if they have no figure for a direction."""
    query = f"UPDATE entries SET outdated_by = ? WHERE start = ? AND member = ? AND operator_{direction}_wh IS NULL"
    sql.executemany(query, ((Outdated.DIRECTION, seconds(start), key) for key in members))


def outdated_within(sql: sqlite3.Connection, members: Mapping[int, Member], span: Span) -> set[Outdated]:
    """Return why entries within a span wait to be imported again."""
    query = """SELECT start, member, outdated_by FROM intervals CROSS JOIN entries USING (start)
        WHERE NOT is_final AND outdated_by IS NOT NULL AND intervals.start >= ? AND intervals.start < ?"""
    rows = sql.execute(query, (seconds(span.start), seconds(span.end)))
    return {Outdated(cause) for start, key, cause in rows if members[key].belongs_at(moment_of(start))}
