"""What the ledger says: a month for all members or for one, and the account that a home is sent."""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from solver_core.market import Share, interval_start
from solver_core.market.amounts import in_cents
from solver_core.market.messages import Account, Line
from solver_core.model.clock import DAY

from .database import Community, Database, limits_of, moment_of, money_of, seconds, share_of
from .members import Member, everyone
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
    unconfirmed: Sequence[datetime]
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
        return _month(sql, database.community, month, now)


def statement_of(database: Database, member: Member, month: str, now: datetime) -> Statement:
    """Return a member's month."""
    first, end = database.community.span_of(month)
    last_over = seconds(now - database.community.interval)
    with database.reading() as sql:
        whole = _month(sql, database.community, month, now)
        rows = sql.execute(_OWN_ENTRIES, (member.id, seconds(first), seconds(end)))
        entries = [
            _entry(row)
            for row in rows
            if row["net_wh"] is not None or (row["start"] <= last_over and member.belongs_at(moment_of(row["start"])))
        ]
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
                Line(
                    moment_of(row["start"]),
                    row["net_wh"],
                    row["bought_wh"] + row["sold_wh"],
                    Decimal(row["gain"]),
                    limits_of(row),
                )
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


def _month(sql: sqlite3.Connection, community: Community, month: str, now: datetime) -> Month:
    (first, end), step, members = community.span_of(month), community.interval, everyone(sql)
    shares = {row["member"]: share_of(row) for row in sql.execute("SELECT * FROM totals WHERE month = ?", (month,))}
    listed = {
        key: each
        for key, each in members.items()
        if key in shares or (each.since < end and (each.until or end) > first)
    }
    to_pay = in_cents({key: shares.get(key, Share()).amount for key in sorted(listed)})
    query = "SELECT * FROM intervals WHERE start >= ? AND start < ? ORDER BY start"
    rows = sql.execute(query, (seconds(first), seconds(end))).fetchall()

    # The hub may never have heard of an interval that the operator's data has yet to confirm.
    final = {moment_of(row["start"]) for row in rows if row["is_final"]}
    begin = max(first, min((each.since for each in listed.values()), default=end))
    starts = (interval_start(end, step) - back * step for back in range((end - begin) // step, 0, -1))
    unconfirmed = [at for at in starts if at not in final and any(each.belongs_at(at) for each in listed.values())]
    return Month(
        month,
        now >= end and bool(final) and not unconfirmed,
        unconfirmed,
        {key: Total(each.name, shares.get(key, Share()), to_pay[key]) for key, each in listed.items()},
        [Interval(moment_of(row["start"]), money_of(row["price"]), row["shared_wh"]) for row in rows],
    )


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
