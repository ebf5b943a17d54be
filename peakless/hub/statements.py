"""What the ledger says: a month for all members or for one, and the account that a home is sent."""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from solver_core.market import Share
from solver_core.market.amounts import in_cents
from solver_core.market.messages import Account, Line
from solver_core.model.clock import DAY

from .database import Database, limits_of, moment_of, money_of, seconds, share_of
from .members import Member
from .settling import metered_wh

_OWN_ENTRIES = """SELECT * FROM intervals CROSS JOIN entries USING (start)
    WHERE member = ? AND intervals.start >= ? AND intervals.start < ? ORDER BY intervals.start"""


@dataclass(frozen=True)
class Total:
    """A member's month."""

    name: str
    share: Share
    to_pay: Decimal
    """The amount in cents, rounded so that all members' add up to zero."""


@dataclass(frozen=True)
class Interval:
    """What all members may know of one."""

    start: datetime
    price: Decimal | None
    shared_wh: int


@dataclass(frozen=True)
class Month:
    """All members' totals. It is final once it is over and the operator's data has confirmed each interval."""

    name: str
    is_final: bool
    totals: Mapping[int, Total]
    intervals: Sequence[Interval]


@dataclass(frozen=True)
class Entry:
    """A member's interval."""

    start: datetime
    is_final: bool
    import_wh: int | None
    export_wh: int | None
    price: Decimal | None
    share: Share
    remark: str


@dataclass(frozen=True)
class Statement:
    """One member's month."""

    month: Month
    total: Total
    entries: Sequence[Entry]


def month_of(database: Database, month: str, now: datetime) -> Month:
    """Return a month, such as 2027-01."""
    with database.reading() as sql:
        return _month(sql, month, database.community.span_of(month), now)


def statement_of(database: Database, member: Member, month: str, now: datetime) -> Statement:
    """Return a member's month."""
    first, end = span = database.community.span_of(month)
    last_over = seconds(now - database.community.interval)
    with database.reading() as sql:
        whole = _month(sql, month, span, now)
        rows = sql.execute(_OWN_ENTRIES, (member.id, seconds(first), seconds(end)))
        entries = [_entry(row) for row in rows if row["net_wh"] is not None or row["start"] <= last_over]
    return Statement(whole, whole.totals.get(member.id, Total(member.name, Share(), Decimal("0.00"))), entries)


def accounts(database: Database, since: Mapping[int, datetime], now: datetime) -> dict[int, Account]:
    """Return members' totals, each with its lines from a time on."""
    month, found = database.community.month_of(now), {}
    with database.reading() as sql:
        for member, first in since.items():
            totals = {
                row["month"]: share_of(row) for row in sql.execute("SELECT * FROM totals WHERE member = ?", (member,))
            }
            lines = tuple(
                Line(moment_of(row["start"]), row["net_wh"], Decimal(row["gain"]), limits_of(row))
                for row in sql.execute(_OWN_ENTRIES, (member, seconds(first), seconds(now)))
                if row["net_wh"] is not None
            )
            found[member] = Account(sum(totals.values(), Share()), totals.get(month, Share()), lines)
    return found


def recent_prices(database: Database, now: datetime) -> dict[datetime, Decimal]:
    """Return the last day's prices: as settled or, until then, as auctioned."""
    query = """SELECT start, coalesce(intervals.price, auctions.price) FROM intervals LEFT JOIN auctions USING (start)
        WHERE start > ? AND coalesce(intervals.price, auctions.price) IS NOT NULL"""
    with database.reading() as sql:
        return {moment_of(start): Decimal(price) for start, price in sql.execute(query, (seconds(now - DAY),))}


def _month(sql: sqlite3.Connection, month: str, span: tuple[datetime, datetime], now: datetime) -> Month:
    first, end = map(seconds, span)
    query = """SELECT id, name, totals.* FROM members LEFT JOIN totals ON month = ? AND member = id
        WHERE member IS NOT NULL OR (since < ? AND (until IS NULL OR until > ?)) ORDER BY folded"""
    members = sql.execute(query, (month, end, first)).fetchall()
    shares = {row["id"]: share_of(row) if row["member"] else Share() for row in members}
    to_pay = in_cents({member: shares[member].amount for member in sorted(shares)})
    rows = sql.execute("SELECT * FROM intervals WHERE start >= ? AND start < ? ORDER BY start", (first, end)).fetchall()
    return Month(
        month,
        now >= span[1] and _is_confirmed(sql, rows, first, end),
        {row["id"]: Total(row["name"], shares[row["id"]], to_pay[row["id"]]) for row in members},
        [Interval(moment_of(row["start"]), money_of(row["price"]), row["shared_wh"]) for row in rows],
    )


def _is_confirmed(sql: sqlite3.Connection, intervals: Sequence[sqlite3.Row], first: int, end: int) -> bool:
    """Tell whether all intervals since the community began are final, those that the hub has not heard of too."""
    step, founded = sql.execute(
        "SELECT 60 * interval_minutes, (SELECT min(since) FROM members) FROM community"
    ).fetchone()
    final = {row["start"] for row in intervals if row["is_final"]}
    expected = range(-(-max(first, founded or first) // step) * step, end, step)
    return bool(final) and len(final) == len(intervals) and final.issuperset(expected)


def _entry(row: sqlite3.Row) -> Entry:
    price, meter = money_of(row["price"]), (metered_wh(row, "import"), metered_wh(row, "export"))
    return Entry(moment_of(row["start"]), bool(row["is_final"]), *meter, price, share_of(row), _remark(row, price))


def _remark(row: sqlite3.Row, price: Decimal | None) -> str:
    net_wh, limits = row["net_wh"], limits_of(row)
    if net_wh is None:
        return "no reading"
    if limits is None:
        return "left out: no limit price is known"
    if price is not None and net_wh > 0 and price > limits.buy:
        return "left out: the price is above the buying limit"
    if price is not None and net_wh < 0 and price < limits.sell:
        return "left out: the price is below the selling limit"
    return ""
