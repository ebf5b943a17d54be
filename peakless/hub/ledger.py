"""Writes auctions and the homes' readings into the ledger. A reading that is sent twice counts once."""

import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from datetime import datetime

from solver_core.market import AuctionOutcome, AuctionSummary, Ending, Position
from solver_core.market.messages import Reading, Result

from .credentials import has_token
from .database import Database, limit_columns, moment_of, money_of, money_text, seconds
from .finality import Substitute
from .members import Member, member_by_id


def record_auction(
    database: Database, start: datetime, bids: Mapping[int, Position], outcome: AuctionOutcome[int]
) -> None:
    """Store an interval's one auction."""
    summary, at, offered, awarded = outcome.summary, seconds(start), outcome.offered_wh, outcome.awarded_wh
    columns = asdict(summary) | {
        "start": at,
        "price": money_text(summary.price),
        "best_bid": money_text(summary.best_bid),
    }
    with database.writing() as sql:
        sql.execute(f"INSERT INTO auctions ({', '.join(columns)}) VALUES (:{', :'.join(columns)})", columns)
        mark_stale(sql, [at])
        sql.executemany(
            """INSERT INTO entries (start, member, told_buy_limit, told_sell_limit, asked_wh, offered_wh, awarded_wh)
            VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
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
    query = """SELECT auctions.*, coalesce(asked_wh, 0) AS asked_wh, coalesce(awarded_wh, 0) AS awarded_wh
        FROM auctions LEFT JOIN entries ON entries.start = auctions.start AND member = ?
        WHERE auctions.start > ? AND auctions.start <= ? ORDER BY auctions.start"""
    with database.reading() as sql:
        rows = sql.execute(query, (member, seconds(now - interval), seconds(now + interval))).fetchall()
    return [Result(moment_of(row["start"]), _summary(row), row["asked_wh"], row["awarded_wh"]) for row in rows]


def _summary(row: sqlite3.Row) -> AuctionSummary:
    figures = {key: row[key] for key in ("supply_wh", "demand_wh", "homes", "buyers", "regret", "rounds")}
    price, best_bid = money_of(row["price"]), money_of(row["best_bid"])
    return AuctionSummary(price=price, best_bid=best_bid, ending=Ending(row["ending"]), **figures)


def record_readings(database: Database, readings: Sequence[tuple[int, Reading]], now: datetime) -> None:
    """Store members' readings. Only a member's first reading for an interval counts.

    Its limit prices replace those of the bid, which may have been based on an estimated price. A final interval is not
    settled again. The limits are kept for the next import, and so is the energy if the entry was counted as 0.
    """
    query = """INSERT INTO entries
        (start, member, home_import_wh, home_export_wh, told_buy_limit, told_sell_limit, has_reading)
        VALUES (?1, ?2, ?3, ?4, ?5, ?6, 1)
        ON CONFLICT (start, member) DO UPDATE SET has_reading = 1, home_import_wh = ?3, home_export_wh = ?4,
            told_buy_limit = coalesce(?5, told_buy_limit), told_sell_limit = coalesce(?6, told_sell_limit)
        WHERE NOT has_reading"""
    with database.writing() as sql:
        heard, changed = {key: _reporting(sql, key) for key in {key for key, _ in readings}}, set()
        for key, each in readings:
            if (member := heard[key]) is None or not member.belongs_at(each.start):
                continue
            at = seconds(each.start)
            is_final = sql.execute("SELECT 1 FROM intervals WHERE start = ? AND is_final", (at,)).fetchone()
            keeps_energy = not is_final or _is_counted_as_zero(sql, at, key)
            energy = (each.import_wh, each.export_wh) if keeps_energy else (None, None)
            if sql.execute(query, (at, key, *energy, *limit_columns(each.limits))).rowcount and not is_final:
                changed.add(at)
        mark_stale(sql, changed)
        sql.executemany("UPDATE members SET seen_at = ? WHERE id = ?", ((seconds(now), key) for key in heard))


def _reporting(sql: sqlite3.Connection, key: int) -> Member | None:
    """Return a member, unless it has been removed and only its connection has not closed yet."""
    member = member_by_id(sql, key)
    if member and member.until and not has_token(sql, key):
        return None
    return member


def _is_counted_as_zero(sql: sqlite3.Connection, at: int, member: int) -> bool:
    query = "SELECT 1 FROM entries WHERE start = ? AND member = ? AND substitute = ?"
    return bool(sql.execute(query, (at, member, Substitute.ZERO)).fetchone())


def mark_stale(sql: sqlite3.Connection, starts: Iterable[int]) -> None:
    """Have intervals settled anew."""
    query = "INSERT INTO intervals (start, is_stale) VALUES (?, 1) ON CONFLICT (start) DO UPDATE SET is_stale = 1"
    sql.executemany(query, ((start,) for start in starts))
