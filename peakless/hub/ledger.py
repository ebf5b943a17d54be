"""What goes into the ledger from auctions and from homes. Doing any of it twice changes nothing."""

import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from solver_core.market import Ending, Outcome, Position, Summary
from solver_core.market.messages import Reading, Result

from .database import Database, limit_columns, moment_of, money_of, seconds, text

_IS_MEMBER = "EXISTS (SELECT 1 FROM members WHERE id = ?2 AND since <= ?1 AND until IS NULL)"


def record_auction(database: Database, start: datetime, bids: Mapping[int, Position], outcome: Outcome[int]) -> None:
    """Store an interval's one auction."""
    summary, at, offered, awarded = outcome.summary, seconds(start), outcome.offered_wh, outcome.awarded_wh
    figures = summary.supply_wh, summary.demand_wh, summary.ending, summary.regret, summary.rounds
    with database.writing() as sql:
        sql.execute("INSERT INTO auctions VALUES (?, ?, ?, ?, ?, ?, ?)", (at, text(summary.price), *figures))
        mark_stale(sql, [at])
        sql.executemany(
            f"""INSERT INTO entries (start, member, buy_limit, sell_limit, asked_wh, offered_wh, awarded_wh)
            SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7 WHERE {_IS_MEMBER}
            ON CONFLICT (start, member) DO UPDATE SET asked_wh = ?5, offered_wh = ?6, awarded_wh = ?7""",
            (
                (at, key, *limit_columns(bid.limits), bid.demand_wh, offered.get(key, 0), awarded.get(key, 0))
                for key, bid in bids.items()
            ),
        )


def has_auction(database: Database, start: datetime) -> bool:
    """Tell whether an interval has had its auction."""
    with database.reading() as sql:
        return bool(sql.execute("SELECT 1 FROM auctions WHERE start = ?", (seconds(start),)).fetchone())


def results(database: Database, member: int, now: datetime) -> list[Result]:
    """Return the auctions for the present interval and the next, as a member is told of them."""
    interval = database.community.interval
    query = """SELECT auctions.*, coalesce(offered_wh, 0) AS offered_wh, coalesce(awarded_wh, 0) AS awarded_wh
        FROM auctions LEFT JOIN entries ON entries.start = auctions.start AND member = ?
        WHERE auctions.start > ? AND auctions.start <= ? ORDER BY auctions.start"""
    with database.reading() as sql:
        rows = sql.execute(query, (member, seconds(now - interval), seconds(now + interval))).fetchall()
    return [Result(moment_of(row["start"]), _summary(row), row["offered_wh"], row["awarded_wh"]) for row in rows]


def _summary(row: sqlite3.Row) -> Summary:
    figures = {key: row[key] for key in ("supply_wh", "demand_wh", "regret", "rounds")}
    return Summary(price=money_of(row["price"]), ending=Ending(row["ending"]), **figures)


def record_readings(database: Database, readings: Sequence[tuple[int, Reading]], now: datetime) -> None:
    """Store members' readings. The first for an interval counts, and none once the interval is final.

    The limits in a reading replace those of the bid, which may have rested on an estimated price.
    """
    query = f"""INSERT INTO entries (start, member, home_import_wh, home_export_wh, buy_limit, sell_limit, has_reading)
        SELECT ?1, ?2, ?3, ?4, ?5, ?6, 1
        WHERE {_IS_MEMBER} AND NOT EXISTS (SELECT 1 FROM intervals WHERE start = ?1 AND is_final)
        ON CONFLICT (start, member) DO UPDATE SET has_reading = 1, home_import_wh = ?3, home_export_wh = ?4,
            buy_limit = coalesce(?5, buy_limit), sell_limit = coalesce(?6, sell_limit)
        WHERE NOT has_reading"""
    with database.writing() as sql:
        changed = set()
        for member, each in readings:
            at = seconds(each.start)
            if sql.execute(query, (at, member, each.import_wh, each.export_wh, *limit_columns(each.limits))).rowcount:
                changed.add(at)
        mark_stale(sql, changed)
        heard = {member for member, _ in readings}
        sql.executemany("UPDATE members SET seen_at = ? WHERE id = ?", ((seconds(now), member) for member in heard))


def mark_stale(sql: sqlite3.Connection, starts: Iterable[int]) -> None:
    """Have intervals settled anew."""
    query = "INSERT INTO intervals (start, is_stale) VALUES (?, 1) ON CONFLICT (start) DO UPDATE SET is_stale = 1"
    sql.executemany(query, ((start,) for start in starts))
