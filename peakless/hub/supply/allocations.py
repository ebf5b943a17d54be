"""The rounds that have been held. Each stands as it was announced, whatever becomes of the terms."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from solver_core.community.charges import Rate
from solver_core.community.messages import Allocations, Rates
from solver_core.community.rounds import Cleared
from solver_core.market.amounts import ZERO, mean_kw
from solver_core.model import MINUTE, Span

from ..database import Community, Database, moment_of, seconds, text
from .terms import Timeline, unsettled_from


@dataclass(frozen=True)
class Held:
    """A round, as its organiser sees it."""

    start: datetime
    is_billed: bool
    homes: int
    kwh: float
    peak_kw: float
    payments: Decimal
    cost: Decimal


def record(database: Database, cleared: Cleared, now: datetime) -> bool:
    """Store a day's one round, and return True, unless the day has begun or its billing has changed meanwhile."""
    day = next(iter(cleared.allocations.values()))
    start, prices = seconds(day.start), (json.dumps(list(map(text, each))) for each in (day.price, day.block_price))
    with database.writing() as sql:
        is_late = day.start <= now or day.start < unsettled_from(sql, database.community, now)
        if is_late or Timeline(sql, database.community, day.start).at(day.start).is_billed != day.is_billed:
            return False
        row = start, seconds(day.span.end), day.is_billed, *prices, text(cleared.cost)
        sql.execute("INSERT INTO rounds VALUES (?, ?, ?, ?, ?, ?)", row)
        sql.executemany(
            "INSERT INTO allocations VALUES (?, ?, ?, ?)",
            (
                (start, key, text(each.payment), json.dumps(each.threshold_wh))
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
        return {key: Allocations(tuple(allocations_of(sql, community, key, days))) for key in members}


def allocations_of(sql: sqlite3.Connection, community: Community, member: int, within: Span) -> Iterator[Rates]:
    """Yield a member's allocations for the days that begin within a span."""
    query = """SELECT * FROM rounds CROSS JOIN allocations USING (start)
        WHERE rounds.start >= ? AND rounds.start < ? AND member = ? ORDER BY rounds.start"""
    for row in sql.execute(query, (seconds(within.start), seconds(within.end), member)):
        price, block_price = (tuple(map(Decimal, json.loads(row[name]))) for name in ("price", "block_price"))
        about = tuple(json.loads(row["wh"])), bool(row["is_billed"]), Decimal(row["payment"])
        yield Rates(moment_of(row["start"]), community.interval // MINUTE, price, block_price, *about)


def rates_in(sql: sqlite3.Connection, community: Community, start: datetime) -> dict[int, Rate]:
    """Return the rate of each member that has an allocation in an interval."""
    at = seconds(start)
    day = sql.execute("SELECT * FROM rounds WHERE start <= ? ORDER BY start DESC LIMIT 1", (at,)).fetchone()
    if day is None or at >= day["until"]:
        return {}
    n = (start - moment_of(day["start"])) // community.interval
    price, block_price = (Decimal(json.loads(day[name])[n]) for name in ("price", "block_price"))
    rows = sql.execute("SELECT member, json_extract(wh, ?) FROM allocations WHERE start = ?", (f"$[{n}]", day["start"]))
    return {key: Rate(price, block_price, wh, bool(day["is_billed"]), is_allocated=True) for key, wh in rows}


def latest(database: Database, count: int) -> list[Held]:
    """Return the last rounds, the earliest first."""
    held = []
    with database.reading() as sql:
        for day in sql.execute("SELECT * FROM rounds ORDER BY start DESC LIMIT ?", (count,)).fetchall()[::-1]:
            rows = sql.execute("SELECT payment, wh FROM allocations WHERE start = ?", (day["start"],)).fetchall()
            wh = [sum(each) for each in zip(*(json.loads(row["wh"]) for row in rows), strict=True)]
            energy = sum(wh) / 1000, mean_kw(max(wh), database.community.interval)
            money = sum((Decimal(row["payment"]) for row in rows), ZERO), Decimal(day["cost"])
            held.append(Held(moment_of(day["start"]), bool(day["is_billed"]), len(rows), *energy, *money))
    return held
