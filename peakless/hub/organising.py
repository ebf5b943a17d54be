"""The organiser's changes to the members. Provisional intervals follow them, and final ones only on an import."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from solver_core.market import Limits, interval_start

from . import credentials
from .credentials import Kind
from .database import Database, HubError, limit_columns, seconds
from .members import Member, checked, folded, named

MOST_MEMBERS = 10_000
USUAL_KW, MOST_KW = 30.0, 1000.0


@dataclass(frozen=True)
class Details:
    """What the organiser says of a member. None leaves a value as it is."""

    meters: Sequence[str] = ()
    """They are added to those that it has."""
    most_kw: float | None = None
    limits: Limits | None = None
    since: datetime | None = None
    dropped_meters: Sequence[str] = ()


def invite(database: Database, name: str, details: Details, now: datetime, *, again: bool = False) -> str:
    """Add a member and return its code. With `again`, it is for a member that there is, or was.

    One that was removed belongs again from now on, or from `details.since`.
    """
    start = interval_start(now, database.community.interval)
    with database.writing() as sql:
        if not again:
            _check_unused(sql, checked(name))
            query = "INSERT INTO members (name, folded, most_kw, invited_at, since) VALUES (?, ?, ?, ?, ?)"
            sql.execute(query, (name.strip(), folded(name), USUAL_KW, seconds(now), seconds(start)))
        if (member := named(sql, name)).until:
            back = details.since or start
            absences = [*((away.start, away.end) for away in member.absences), (member.until, back)]
            query = "UPDATE members SET until = NULL, absences = ? WHERE id = ?"
            sql.execute(query, (json.dumps(absences, default=seconds), member.id))
            _settle_anew(sql, back, now)
            details = replace(details, since=None)
        if sql.execute("SELECT count(*) FROM members WHERE until IS NULL").fetchone()[0] > MOST_MEMBERS:
            raise HubError(f"a hub has at most {MOST_MEMBERS:,} members")
        _describe(sql, member, details)
        return credentials.issue(sql, member.id, Kind.INVITATION, now)


def edit(database: Database, name: str, details: Details) -> None:
    """Change what is known of a member."""
    with database.writing() as sql:
        _describe(sql, named(sql, name), details)


def remove(database: Database, name: str, now: datetime) -> None:
    """End a membership with the last whole interval. One of which there is only an invitation is forgotten."""
    traces = """SELECT 1 FROM secrets WHERE member = ?1 AND kind = 'token'
        UNION ALL SELECT 1 FROM meters WHERE member = ?1
        UNION ALL SELECT 1 FROM intervals CROSS JOIN entries USING (start) WHERE member = ?1 LIMIT 1"""
    with database.writing() as sql:
        member = named(sql, name)
        if member.until or member.limits or sql.execute(traces, (member.id,)).fetchone():
            credentials.revoke(sql, member.id)
            until = seconds(member.until or interval_start(now, database.community.interval))
            sql.execute("UPDATE members SET until = ? WHERE id = ?", (until, member.id))
        else:
            sql.execute("DELETE FROM members WHERE id = ?", (member.id,))
            _settle_anew(sql, member.since, now)


def page_key(database: Database, name: str, now: datetime) -> str:
    """Return a further key to a member's web page."""
    with database.writing() as sql:
        if (member := named(sql, name)).until:
            raise HubError(f"{member.name} has been removed; send them their statement instead")
        return credentials.issue(sql, member.id, Kind.PAGE, now)


def _check_unused(sql: sqlite3.Connection, name: str, owner: int | None = None) -> None:
    """Keep names and meters apart, since the operator's file may give either."""
    if folded(name) == "total":
        raise HubError("total is the name of a statement's last row; choose another")
    query = """SELECT name FROM members WHERE id IS NOT :owner
        AND (folded = :folded OR id IN (SELECT member FROM meters WHERE folded = :folded))"""
    if row := sql.execute(query, {"owner": owner, "folded": folded(name)}).fetchone():
        if owner is None and folded(row["name"]) == folded(name):
            raise HubError(f"there is a member {row['name']} already; to give them a new code, add --again")
        raise HubError(f"{name} belongs to {row['name']}")


def _describe(sql: sqlite3.Connection, member: Member, details: Details) -> None:
    if details.most_kw is not None and not 0 < details.most_kw <= MOST_KW:
        raise HubError(f"--most-kw: must be above 0 and at most {MOST_KW:g}, not {details.most_kw:g}")
    since = details.since or member.since
    sql.execute(
        "UPDATE members SET most_kw = ?, buy_limit = ?, sell_limit = ?, since = ? WHERE id = ?",
        (details.most_kw or member.most_kw, *limit_columns(details.limits or member.limits), seconds(since), member.id),
    )
    _settle_anew(sql, *sorted((since, member.since)))
    if details.limits:
        query = """UPDATE intervals SET is_stale = 1 WHERE NOT is_final AND EXISTS
            (SELECT 1 FROM entries WHERE entries.start = intervals.start AND member = ? AND told_buy_limit IS NULL)"""
        sql.execute(query, (member.id,))
    for meter in details.dropped_meters:
        query = "DELETE FROM meters WHERE folded = ? AND member = ?"
        if not sql.execute(query, (folded(checked(meter)), member.id)).rowcount:
            raise HubError(f"{member.name} has no meter {meter}")
    for meter in details.meters:
        _check_unused(sql, checked(meter), member.id)
        sql.execute("INSERT OR IGNORE INTO meters VALUES (?, ?, ?)", (folded(meter), meter.strip(), member.id))


def _settle_anew(sql: sqlite3.Connection, first: datetime, end: datetime) -> None:
    query = "UPDATE intervals SET is_stale = 1 WHERE start >= ? AND start < ? AND NOT is_final"
    sql.execute(query, (seconds(first), seconds(end)))
