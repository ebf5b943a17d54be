"""The day-ahead rounds that have been held. A later change of the terms does not alter them."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from operator import mul

from solver_core.community.charges import Rate
from solver_core.community.messages import Allocations, Rates
from solver_core.community.rounds import PAYMENT_PLACES, ClearedRound
from solver_core.market.amounts import ZERO, kwh, mean_kw
from solver_core.model import MINUTE, Span

from ..database import CommunityRecord, Database, moment_of, money_text, seconds
from ..members import Member, everyone, member_by_id
from .own_part import own_part
from .terms import TermsPeriod, unsettled_from


@dataclass(frozen=True)
class RoundSummary:
    """A round, as its organiser sees it."""

    start: datetime
    is_billed: bool
    homes: int
    kwh: float
    peak_kw: float
    payments: Decimal
    cost: Decimal


def record(database: Database, cleared: ClearedRound, now: datetime) -> bool:
    """Store a day's one round, and return True, unless the day has begun or its billing has changed meanwhile."""
    day = next(iter(cleared.allocations.values()))
    start, prices = (
        seconds(day.start),
        (json.dumps(list(map(money_text, each))) for each in (day.price, day.block_price)),
    )
    with database.writing() as sql:
        is_late = day.start <= now or day.start < unsettled_from(sql, database.community, now)
        if is_late or TermsPeriod(sql, database.community, day.start).at(day.start).is_billed != day.is_billed:
            return False
        row = start, seconds(day.span.end), day.is_billed, *prices, money_text(cleared.cost)
        sql.execute("INSERT INTO rounds VALUES (?, ?, ?, ?, ?, ?)", row)
        sql.executemany(
            "INSERT INTO allocations VALUES (?, ?, ?, ?)",
            (
                (start, key, money_text(each.payment), json.dumps(each.threshold_wh))
                for key, each in cleared.allocations.items()
            ),
        )
    return True


def has_round(database: Database, start: datetime) -> bool:
    """Tell whether a day has had its round."""
    with database.reading() as sql:
        return bool(sql.execute("SELECT 1 FROM rounds WHERE start = ?", (seconds(start),)).fetchone())


def current(database: Database, members: Iterable[int], now: datetime) -> dict[int, Allocations]:
    """Return members' allocations for today and tomorrow."""
    community = database.community
    days = community.span_of_days(community.day_of(now), 2)
    with database.reading() as sql:
        found = filter(None, (member_by_id(sql, key) for key in members))
        return {each.id: Allocations(tuple(allocations_of(sql, community, each, days))) for each in found}


def allocations_of(
    sql: sqlite3.Connection, community: CommunityRecord, member: Member, within: Span
) -> Iterator[Rates]:
    """Yield a member's allocations for the days that begin within a span, as far as it is a member in them."""
    query = """SELECT * FROM rounds CROSS JOIN allocations USING (start)
        WHERE rounds.start >= ? AND rounds.start < ? AND member = ? ORDER BY rounds.start"""
    for row in sql.execute(query, (seconds(within.start), seconds(within.end), member.id)):
        yield from own_part(_allocation(row, community), member)


def _allocation(row: sqlite3.Row, community: CommunityRecord) -> Rates:
    price, block_price = (tuple(map(Decimal, json.loads(row[name]))) for name in ("price", "block_price"))
    about = tuple(json.loads(row["wh"])), bool(row["is_billed"]), Decimal(row["payment"])
    return Rates(moment_of(row["start"]), community.interval // MINUTE, price, block_price, *about)


def rates_in(sql: sqlite3.Connection, community: CommunityRecord, start: datetime) -> dict[int, Rate]:
    """Return the rate of each member that has an allocation in an interval."""
    at = seconds(start)
    day = sql.execute("SELECT * FROM rounds WHERE start <= ? ORDER BY start DESC LIMIT 1", (at,)).fetchone()
    if day is None or at >= day["until"]:
        return {}
    n = (start - moment_of(day["start"])) // community.interval
    price, block_price = (Decimal(json.loads(day[name])[n]) for name in ("price", "block_price"))
    rows = sql.execute("SELECT member, json_extract(wh, ?) FROM allocations WHERE start = ?", (f"$[{n}]", day["start"]))
    return {key: Rate(price, block_price, wh, bool(day["is_billed"]), is_allocated=True) for key, wh in rows}


def latest(database: Database, count: int) -> list[RoundSummary]:
    """Return the last rounds, the earliest first."""
    with database.reading() as sql:
        members = everyone(sql)
        days = sql.execute("SELECT * FROM rounds ORDER BY start DESC LIMIT ?", (count,)).fetchall()
        return [_held(sql, database.community, members, day) for day in reversed(days)]


def _held(
    sql: sqlite3.Connection, community: CommunityRecord, members: Mapping[int, Member], day: sqlite3.Row
) -> RoundSummary:
    """Sum up a round as the statements have it: without the parts of those who have left since."""
    query = "SELECT * FROM rounds CROSS JOIN allocations USING (start) WHERE start = ?"
    announced = {row["member"]: _allocation(row, community) for row in sql.execute(query, (day["start"],))}
    kept = {key: own_part(each, members[key]) for key, each in announced.items()}
    parts = [part for own in kept.values() for part in own]
    rates = next(iter(announced.values()))
    announced_wh, kept_wh = _load_wh(announced.values(), rates), _load_wh(parts, rates)
    cost = Decimal(day["cost"])
    if kept_wh != announced_wh:
        cost = _cost_of_less(rates, cost, announced_wh, kept_wh)
    return RoundSummary(
        start=rates.start,
        is_billed=rates.is_billed,
        homes=sum(1 for own in kept.values() if own),
        kwh=sum(kept_wh) / 1000,
        peak_kw=mean_kw(max(kept_wh), community.interval),
        payments=sum((part.payment or ZERO for part in parts), ZERO),
        cost=cost,
    )


def _load_wh(parts: Iterable[Rates], day: Rates) -> list[int]:
    """Add up allocations for each interval of their day."""
    load = [0] * len(day.price)
    for part in parts:
        first = (part.start - day.start) // (day.minutes * MINUTE)
        for number, wh in enumerate(part.threshold_wh, first):
            load[number] += wh
    return load


def _cost_of_less(day: Rates, cost: Decimal, announced_wh: Sequence[int], kept_wh: Sequence[int]) -> Decimal:
    """Return the organiser's cost, a L² + b L, for a part of a round's load.

    The terms may have been replaced since the round, so a and b are recovered from its stored prices. The price within
    an allocation is b, and that beyond it is b + 2 a L + the surcharge. The stored cost then gives the surcharge.
    """
    energy = [kwh(wh) for wh in announced_wh]
    spread = [beyond - within for within, beyond in zip(day.price, day.block_price, strict=True)]
    quadratic_cost = cost - sum(map(mul, day.price, energy))
    surcharge = (sum(map(mul, spread, energy)) - 2 * quadratic_cost) / sum(energy)
    total = ZERO
    for b, its_spread, whole_wh, wh in zip(day.price, spread, announced_wh, kept_wh, strict=True):
        if wh:
            a_times_load = (its_spread - surcharge) / 2 * wh / whole_wh
            total += (a_times_load + b) * kwh(wh)
    return round(total, PAYMENT_PLACES)
