"""Who belongs to the community, since when, and with which meters."""

import sqlite3
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil

from solver_core.market import Limits, interval_start
from solver_core.market.messages import Joined
from solver_core.model import HOUR

from . import credentials
from .credentials import Kind
from .database import Database, HubError, limit_columns, limits_of, moment_of, seconds

MOST_MEMBERS = 10_000
LONGEST_NAME = 60
USUAL_KW, MOST_KW = 30.0, 1000.0


@dataclass(frozen=True)
class Member:
    """A home. It takes part in the intervals from `since` and before `until`."""

    id: int
    name: str
    most_kw: float
    limits: Limits | None
    invited_at: datetime
    since: datetime
    until: datetime | None
    seen_at: datetime | None

    @classmethod
    def of(cls, row: sqlite3.Row) -> "Member":
        """Read a row."""
        invited_at, since = moment_of(row["invited_at"]), moment_of(row["since"])
        until, seen_at = (None if row[key] is None else moment_of(row[key]) for key in ("until", "seen_at"))
        return cls(row["id"], row["name"], row["most_kw"], limits_of(row), invited_at, since, until, seen_at)

    def belongs_at(self, start: datetime) -> bool:
        """Tell whether it takes part in an interval."""
        return self.since <= start and (self.until is None or start < self.until)

    def most_wh(self, interval: timedelta) -> int:
        """Return the most that its connection carries in an interval."""
        return ceil(1000 * self.most_kw * (interval / HOUR))


@dataclass(frozen=True)
class Details:
    """What the organiser says of a member. None leaves a value as it is."""

    meters: Sequence[str] | None = None
    most_kw: float | None = None
    limits: Limits | None = None
    since: datetime | None = None


def folded(name: str) -> str:
    """Return a name or a meter's id in the form that is compared, without case and spacing."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def named(sql: sqlite3.Connection, name: str) -> Member:
    """Return the member with a name."""
    if (row := sql.execute("SELECT * FROM members WHERE folded = ?", (folded(_checked(name)),)).fetchone()) is None:
        raise HubError(f"there is no member {name!r}; `peakless hub members` lists them")
    return Member.of(row)


def invite(database: Database, name: str, details: Details, now: datetime, *, again: bool = False) -> str:
    """Add a member and return its code. With `again`, it is for a member that there is, or was."""
    with database.writing() as sql:
        if not again:
            _check_unused(sql, _checked(name))
            since = seconds(interval_start(now, database.community.interval))
            query = "INSERT INTO members (name, folded, most_kw, invited_at, since) VALUES (?, ?, ?, ?, ?)"
            sql.execute(query, (name.strip(), folded(name), USUAL_KW, seconds(now), since))
        member = named(sql, name)
        sql.execute("UPDATE members SET until = NULL WHERE id = ?", (member.id,))
        if sql.execute("SELECT count(*) FROM members WHERE until IS NULL").fetchone()[0] > MOST_MEMBERS:
            raise HubError(f"a hub has at most {MOST_MEMBERS:,} members")
        _describe(sql, member, details)
        return credentials.issue(sql, member.id, Kind.INVITATION, now)


def edit(database: Database, name: str, details: Details) -> None:
    """Change what is known of a member. What has been settled stays as it is."""
    with database.writing() as sql:
        _describe(sql, named(sql, name), details)


def remove(database: Database, name: str, now: datetime) -> None:
    """End a membership with the last whole interval. One that never joined and is not in the ledger is forgotten."""
    traces = """SELECT 1 FROM secrets WHERE member = ?1 AND kind = 'token'
        UNION ALL SELECT 1 FROM intervals CROSS JOIN entries USING (start) WHERE member = ?1 LIMIT 1"""
    with database.writing() as sql:
        member = named(sql, name)
        if member.until or sql.execute(traces, (member.id,)).fetchone():
            credentials.revoke(sql, member.id)
            until = seconds(member.until or interval_start(now, database.community.interval))
            sql.execute("UPDATE members SET until = ? WHERE id = ?", (until, member.id))
        else:
            sql.execute("DELETE FROM members WHERE id = ?", (member.id,))


def page_key(database: Database, name: str, now: datetime) -> str:
    """Return a further key to a member's web page."""
    with database.writing() as sql:
        if (member := named(sql, name)).until:
            raise HubError(f"{member.name} has been removed; send them their statement instead")
        return credentials.issue(sql, member.id, Kind.PAGE, now)


def join(database: Database, code: str, now: datetime) -> Joined | None:
    """Redeem an invitation, which ends it and all of the member's earlier secrets. None if it is not valid."""
    with database.writing() as sql:
        if (member := credentials.holder(sql, Kind.INVITATION, code, now)) is None:
            return None
        credentials.revoke(sql, member)
        token, key = (credentials.issue(sql, member, kind, now) for kind in (Kind.TOKEN, Kind.PAGE))
        return Joined(database.community.name, token, key)


def holding(database: Database, kind: Kind, secret: str, now: datetime) -> Member | None:
    """Return the member whose token or page key it is."""
    with database.reading() as sql:
        member = credentials.holder(sql, kind, secret, now)
        row = sql.execute("SELECT * FROM members WHERE id = ?", (member,)).fetchone()
        return Member.of(row) if row else None


def admitted(database: Database, now: datetime) -> tuple[dict[bytes, float], int]:
    """Return the power that goes with each valid token's hash, and how many homes were heard in the last day."""
    with database.reading() as sql:
        query = "SELECT hash, most_kw, seen_at FROM secrets JOIN members ON id = member WHERE kind = 'token'"
        rows = sql.execute(query).fetchall()
    recent = seconds(now - 24 * HOUR)
    return {row["hash"]: row["most_kw"] for row in rows}, sum((row["seen_at"] or 0) > recent for row in rows)


def _checked(name: str) -> str:
    if not folded(name) or len(name.strip()) > LONGEST_NAME or not name.strip().isprintable():
        raise HubError(f"a name or a meter's id has 1 to {LONGEST_NAME} printable characters, unlike {name[:80]!r}")
    return name


def _check_unused(sql: sqlite3.Connection, name: str, owner: int | None = None) -> None:
    """Keep names and meters apart, since the operator's file may give either."""
    query = """SELECT name FROM members WHERE id IS NOT :owner
        AND (folded = :folded OR id IN (SELECT member FROM meters WHERE folded = :folded))"""
    if row := sql.execute(query, {"owner": owner, "folded": folded(name)}).fetchone():
        if owner is None and folded(row["name"]) == folded(name):
            raise HubError(f"there is a member {row['name']} already; to give them a new code, add --again")
        raise HubError(f"{name} belongs to {row['name']}")


def _describe(sql: sqlite3.Connection, member: Member, details: Details) -> None:
    if details.most_kw is not None and not 0 < details.most_kw <= MOST_KW:
        raise HubError(f"--most-kw: must be above 0 and at most {MOST_KW:g}, not {details.most_kw:g}")
    since = seconds(details.since or member.since)
    sql.execute(
        "UPDATE members SET most_kw = ?, buy_limit = ?, sell_limit = ?, since = ? WHERE id = ?",
        (details.most_kw or member.most_kw, *limit_columns(details.limits or member.limits), since, member.id),
    )
    if details.meters is not None:
        sql.execute("DELETE FROM meters WHERE member = ?", (member.id,))
        for meter in details.meters:
            _check_unused(sql, _checked(meter), member.id)
            sql.execute("INSERT OR IGNORE INTO meters VALUES (?, ?, ?)", (folded(meter), meter.strip(), member.id))
