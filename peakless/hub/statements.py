"""What the ledger says: a month for all members or for one, and the account that a home is sent."""

import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal

from solver_core.community.charges import Charge, Rate
from solver_core.community.messages import Rates
from solver_core.market import MemberShare, interval_start
from solver_core.market.amounts import CENT, in_cents
from solver_core.market.messages import Account, Line
from solver_core.model import Span
from solver_core.model.clock import DAY

from .database import CommunityRecord, Database, limits_of, moment_of, money_of, seconds, share_of
from .exclusions import cause_of
from .finality import Substitute
from .members import Member, everyone
from .periods import intersection
from .settling import metered_wh
from .supply.charging import Billing, MemberRates, billing_of, month_charge, payment_for

_OWN_ENTRIES = """SELECT * FROM intervals CROSS JOIN entries USING (start)
    WHERE member = ? AND intervals.start >= ? AND intervals.start < ? ORDER BY intervals.start"""


@dataclass(frozen=True)
class Total:
    """A member's month."""

    name: str
    share: MemberShare
    to_pay: Decimal
    """The amount in cents, rounded so that all members' add up to zero."""
    charge: Charge = field(default_factory=Charge)

    @property
    def to_organiser(self) -> Decimal:
        """What the organiser bills, in cents."""
        return self.charge.billed.quantize(CENT, ROUND_HALF_UP) + 0


@dataclass(frozen=True)
class PublicInterval:
    """The figures of an interval that all members may see."""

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
    intervals: Sequence[PublicInterval]
    billing: Billing | None
    """None if the organiser has set no terms for it."""


@dataclass(frozen=True)
class StatementEntry:
    """A member's interval."""

    start: datetime
    is_final: bool
    import_wh: int | None
    export_wh: int | None
    price: Decimal | None
    share: MemberShare
    remark: str
    rate: Rate | None
    charge: Charge


@dataclass(frozen=True)
class Payment:
    """What a member pays for a day's allocation."""

    allocation: Rates
    charge: Charge


@dataclass(frozen=True)
class Statement:
    """One member's month."""

    month: Month
    total: Total
    entries: Sequence[StatementEntry]
    payments: Sequence[Payment]


def month_of(database: Database, month: str, now: datetime) -> Month:
    """Return a month, such as 2027-01."""
    with database.reading() as sql:
        return _month(sql, database.community, month, now)


def statement_of(database: Database, member: Member, month: str, now: datetime) -> Statement:
    """Return a member's month."""
    first, end = database.community.span_of(month)
    last_over = seconds(now - database.community.interval)
    with database.reading() as sql:
        whole = _month(sql, database.community, month, now, only=member.id)
        rating = MemberRates(sql, database.community, member, Span(first, end))
        rows = sql.execute(_OWN_ENTRIES, (member.id, seconds(first), seconds(end)))
        entries = [
            _entry(row, rating.at(moment_of(row["start"])))
            for row in rows
            if row["net_wh"] is not None or (row["start"] <= last_over and member.belongs_at(moment_of(row["start"])))
        ]
    total = whole.totals.get(member.id, Total(member.name, MemberShare(), Decimal("0.00")))
    return Statement(whole, total, entries, [Payment(each, payment_for(each)) for each in rating.allocations])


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
            found[member] = Account(sum(totals.values(), MemberShare()), totals.get(month, MemberShare()), lines)
    return found


def recent_prices(database: Database, now: datetime) -> dict[datetime, Decimal]:
    """Return the last day's prices: as settled or, until then, as auctioned."""
    query = """SELECT start, coalesce(intervals.price, auctions.price) FROM intervals LEFT JOIN auctions USING (start)
        WHERE start > ? AND coalesce(intervals.price, auctions.price) IS NOT NULL"""
    with database.reading() as sql:
        return {moment_of(start): Decimal(price) for start, price in sql.execute(query, (seconds(now - DAY),))}


def _month(
    sql: sqlite3.Connection, community: CommunityRecord, month: str, now: datetime, only: int | None = None
) -> Month:
    """Read a month. With `only`, the totals are just that member's."""
    (first, end), step, members = community.span_of(month), community.interval, everyone(sql)
    shares = {row["member"]: share_of(row) for row in sql.execute("SELECT * FROM totals WHERE month = ?", (month,))}
    listed = {key: each for key, each in members.items() if _is_listed(each, shares.get(key), Span(first, end))}
    to_pay = in_cents({key: shares.get(key, MemberShare()).amount for key in sorted(listed)})
    query = "SELECT * FROM intervals WHERE start >= ? AND start < ? ORDER BY start"
    rows = sql.execute(query, (seconds(first), seconds(end))).fetchall()

    # The hub may never have heard of an interval that the operator's data has yet to confirm.
    final = {moment_of(row["start"]) for row in rows if row["is_final"]}
    begin = max(first, min((each.since for each in listed.values()), default=end))
    starts = (interval_start(end, step) - back * step for back in range((end - begin) // step, 0, -1))
    unconfirmed = [at for at in starts if at not in final and any(each.belongs_at(at) for each in listed.values())]
    totals = {
        key: Total(each.name, shares.get(key, MemberShare()), to_pay[key], month_charge(sql, community, month, each))
        for key, each in listed.items()
        if only in (None, key)
    }
    return Month(
        month,
        now >= end and bool(final) and not unconfirmed,
        unconfirmed,
        totals,
        [PublicInterval(moment_of(row["start"]), money_of(row["price"]), row["shared_wh"]) for row in rows],
        billing_of(sql, community, month),
    )


def _is_listed(member: Member, share: MemberShare | None, month: Span) -> bool:
    """Tell whether a month has a row for a member. A share can outlast the membership until it is settled anew."""
    return share not in (None, MemberShare()) or bool(intersection(member.periods, [month]))


def _entry(row: sqlite3.Row, rate: Rate | None) -> StatementEntry:
    price, meter = money_of(row["price"]), (metered_wh(row, "import"), metered_wh(row, "export"))
    charge = rate.charge(row["net_wh"], row["bought_wh"]) if rate else Charge()
    start, is_final = moment_of(row["start"]), bool(row["is_final"])
    return StatementEntry(start, is_final, *meter, price, share_of(row), _remark(row), rate, charge)


def _remark(row: sqlite3.Row) -> str:
    if cause := cause_of(row):
        return cause
    return "the home's own reading" if row["substitute"] == Substitute.HOME else ""
