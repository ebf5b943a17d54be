"""What members owe the organiser. Intervals are charged as they are settled, and a payment with its day."""

import sqlite3
from collections.abc import Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from solver_core.community.charges import Charge, Rate
from solver_core.community.messages import Bill, Rates
from solver_core.market.amounts import ZERO
from solver_core.model import Span

from ..database import CommunityRecord, Database, moment_of, money_text, seconds
from ..members import Member, member_by_id
from .allocations import allocations_of, rates_in
from .terms import TermsPeriod

Metered = tuple[int | None, int]
"""An entry's net import, and what it has bought from the neighbours."""


class Billing(StrEnum):
    """What a statement says of the organiser's terms."""

    BILLED = "billed by the organiser"
    STEERING = "not billed: steers only"
    MIXED = "partly billed by the organiser"

    @classmethod
    def of(cls, are_billed: Iterable[bool]) -> "Billing | None":
        """Sum up the terms of some intervals; None if there are none."""
        if not (kinds := set(are_billed)):
            return None
        if len(kinds) > 1:
            return cls.MIXED
        return cls.BILLED if True in kinds else cls.STEERING


def charge_changes(
    sql: sqlite3.Connection, community: CommunityRecord, start: datetime, changes: Mapping[int, tuple[Metered, Metered]]
) -> None:
    """Update the month's charges for an interval. `changes` has each member's entry before and after settling."""
    tariff = TermsPeriod(sql, community, start, start + community.interval).rate_at(start)
    allocated, month = rates_in(sql, community, start), community.month_of(start)
    for key, (before, after) in changes.items():
        if (rate := allocated.get(key, tariff)) and before != after:
            total = _stored(sql, month, key) + rate.charge(*after) - rate.charge(*before)
            columns = total.supplied_wh, total.excess_wh, *map(money_text, (total.energy, total.excess, total.billed))
            sql.execute("REPLACE INTO charges VALUES (?, ?, ?, ?, ?, ?, ?)", (month, key, *columns))


def month_charge(sql: sqlite3.Connection, community: CommunityRecord, month: str, member: Member) -> Charge:
    """Return a member's month, with the payments for its allocations."""
    span, total = Span(*community.span_of(month)), _stored(sql, month, member.id)
    query = """SELECT start, until, payment, is_billed FROM rounds CROSS JOIN allocations USING (start)
        WHERE rounds.start >= ? AND rounds.start < ? AND member = ?"""
    for start, until, payment, is_billed in sql.execute(query, (seconds(span.start), seconds(span.end), member.id)):
        day = Span(moment_of(start), moment_of(until))
        # Every bill comes through here, so only a day that is paid in part has its whole allocation read.
        if member.belongs_throughout(day):
            total += Charge.of_payment(Decimal(payment), is_billed=bool(is_billed))
        else:
            total += sum(map(payment_for, allocations_of(sql, community, member, day)), Charge())
    return total


def payment_for(allocation: Rates) -> Charge:
    """Return an allocation's payment."""
    return Charge.of_payment(allocation.payment or ZERO, is_billed=allocation.is_billed)


def billing_of(sql: sqlite3.Connection, community: CommunityRecord, month: str) -> Billing | None:
    """Tell whether a month's terms are billed; None if it has none."""
    span = Span(*community.span_of(month))
    set_terms = (terms for _, terms in TermsPeriod(sql, community, span.start, span.end).spans(span))
    query = "SELECT DISTINCT is_billed FROM rounds WHERE start >= ? AND start < ?"
    held = (bool(is_billed) for (is_billed,) in sql.execute(query, (seconds(span.start), seconds(span.end))))
    return Billing.of([*(terms.is_billed for terms in set_terms if terms.tariff or terms.rounds), *held])


def bills(database: Database, members: Iterable[int], now: datetime) -> dict[int, Bill]:
    """Return members' present month; nothing where the organiser has never set any terms."""
    community, month = database.community, database.community.month_of(now)
    with database.reading() as sql:
        if not sql.execute("SELECT 1 FROM terms").fetchone():
            return {}
        found = filter(None, (member_by_id(sql, key) for key in members))
        return {each.id: Bill(month_charge(sql, community, month, each)) for each in found}


class MemberRates:
    """A member's rates within a span of whole days."""

    def __init__(self, sql: sqlite3.Connection, community: CommunityRecord, member: Member, within: Span) -> None:
        self.allocations = list(allocations_of(sql, community, member, within))
        self._timeline = TermsPeriod(sql, community, within.start, within.end)

    def at(self, start: datetime) -> Rate | None:
        """Return an interval's rate: its allocation's, or else the tariff's."""
        allocation = next((each for each in self.allocations if start in each.span), None)
        return allocation.at(start) if allocation else self._timeline.rate_at(start)


def coming_rates(database: Database, member: Member, now: datetime) -> dict[datetime, Rate]:
    """Return a member's rates for today and tomorrow, by interval."""
    community = database.community
    span = community.span_of_days(community.day_of(now), 2)
    with database.reading() as sql:
        rating = MemberRates(sql, community, member, span)
    starts = filter(member.belongs_at, span.starts(community.interval))
    return {start: rate for start in starts if (rate := rating.at(start))}


def _stored(sql: sqlite3.Connection, month: str, member: int) -> Charge:
    query = "SELECT supplied_wh, excess_wh, energy, excess, billed FROM charges WHERE month = ? AND member = ?"
    if (row := sql.execute(query, (month, member)).fetchone()) is None:
        return Charge()
    return Charge(row[0], row[1], ZERO, *map(Decimal, row[2:]))
