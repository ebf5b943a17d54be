"""Who belongs to the community and when, and who a secret belongs to."""

import json
import sqlite3
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from math import ceil

from solver_core.market import LimitPrices
from solver_core.market.messages import Joined
from solver_core.model import HOUR, Span

from . import credentials
from .credentials import LAST_READING, SecretKind
from .database import Database, HubError, limits_of, moment_of, seconds
from .periods import ALWAYS, covers, difference, intersection

LONGEST_NAME = 60


@dataclass(frozen=True)
class Member:
    """A home. It takes part in the intervals from `since` and before `until`, but for its absences."""

    id: int
    name: str
    most_kw: float
    limits: LimitPrices | None
    invited_at: datetime
    since: datetime
    until: datetime | None
    absences: tuple[Span, ...]
    seen_at: datetime | None = field(compare=False)

    @classmethod
    def of(cls, row: sqlite3.Row) -> "Member":
        """Read a row."""
        invited_at, since = moment_of(row["invited_at"]), moment_of(row["since"])
        until, seen_at = (None if row[key] is None else moment_of(row[key]) for key in ("until", "seen_at"))
        absences = tuple(Span(moment_of(start), moment_of(end)) for start, end in json.loads(row["absences"]))
        return cls(row["id"], row["name"], row["most_kw"], limits_of(row), invited_at, since, until, absences, seen_at)

    @cached_property
    def periods(self) -> list[Span]:
        """The times in which it takes part, the earliest first."""
        return difference(intersection([Span(self.since, self.until or ALWAYS.end)], [ALWAYS]), self.absences)

    def belongs_at(self, start: datetime) -> bool:
        """Tell whether it takes part in an interval."""
        return covers(self.periods, start)

    def belongs_throughout(self, span: Span) -> bool:
        """Tell whether it is a member for all of a span."""
        return any(each.start <= span.start and span.end <= each.end for each in self.periods)

    def period_at(self, now: datetime) -> Span:
        """Return its present period of membership, or else the next, or else its first and last dates."""
        whole = Span(self.since, self.until or ALWAYS.end)
        return next((each for each in self.periods if now < each.end), whole)

    def has_left(self, now: datetime) -> bool:
        """Tell whether its membership is over, and not only set to end."""
        return self.until is not None and self.until <= now

    def most_wh(self, interval: timedelta) -> int:
        """Return the most that its connection carries in an interval."""
        return ceil(1000 * self.most_kw * (interval / HOUR))


def folded(name: str) -> str:
    """Return a name or a meter's id in the form that is compared, without case and spacing."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def everyone(sql: sqlite3.Connection) -> dict[int, Member]:
    """Return all members by id, past ones too."""
    return {row["id"]: Member.of(row) for row in sql.execute("SELECT * FROM members ORDER BY folded")}


def member_by_id(sql: sqlite3.Connection, key: int | None) -> Member | None:
    """Return the member with an id."""
    row = sql.execute("SELECT * FROM members WHERE id = ?", (key,)).fetchone()
    return Member.of(row) if row else None


def named(sql: sqlite3.Connection, name: str) -> Member:
    """Return the member with a name."""
    if (row := sql.execute("SELECT * FROM members WHERE folded = ?", (folded(checked(name)),)).fetchone()) is None:
        raise HubError(f"there is no member {name!r}; `peakless hub members` lists them")
    return Member.of(row)


def join(database: Database, code: str, now: datetime) -> Joined | None:
    """Redeem an invitation, which ends all of the member's earlier secrets. None if it is not valid.

    The answer may never reach the home, so the code can be redeemed again until a token that it gave is used.
    """
    with database.writing() as sql:
        if (member := credentials.holder(sql, SecretKind.INVITATION, code, now)) is None:
            return None
        credentials.redeem(sql, member)
        token, key = (credentials.issue(sql, member, kind, now) for kind in (SecretKind.TOKEN, SecretKind.PAGE))
        return Joined(database.community.name, token, key)


def authenticate(database: Database, kind: SecretKind, secret: str, now: datetime) -> Member | None:
    """Return the member whose token or page key it is."""
    with database.reading() as sql:
        return member_by_id(sql, credentials.holder(sql, kind, secret, now))


def finish_joining(database: Database, member: int) -> None:
    """End the code that gave a member its token, now that the token has arrived."""
    with database.reading() as sql:
        if not credentials.has_redeemed_code(sql, member):
            return
    with database.writing() as sql:
        credentials.end_redeemed_code(sql, member)


def admitted(database: Database, now: datetime) -> dict[bytes, Member]:
    """Return the members that have joined and not left, by the hash of their token."""
    query = """SELECT hash, members.* FROM secrets JOIN members ON id = member
        WHERE kind = 'token' AND (until IS NULL OR until > ?)"""
    with database.reading() as sql:
        return {row["hash"]: Member.of(row) for row in sql.execute(query, (seconds(now - LAST_READING),))}


def checked(name: str) -> str:
    """Return a name or a meter's id, or raise a `HubError` if it is empty, too long or not printable."""
    if not folded(name) or len(name.strip()) > LONGEST_NAME or not name.strip().isprintable():
        raise HubError(f"a name or a meter's id has 1 to {LONGEST_NAME} printable characters, unlike {name[:80]!r}")
    return name
