"""From an interval's entries to each member's share, and to the month's totals."""

import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta

from solver_core.market import LimitPrices, MemberShare, Metered, fallback_price, settle

from .database import (
    CommunityRecord,
    Database,
    limit_columns,
    limits_of,
    moment_of,
    money_of,
    money_text,
    seconds,
    share_columns,
    share_of,
)
from .finality import DIRECTIONS, entries_at, unconfirmed
from .members import Member, everyone
from .supply.charging import charge_changes

GRACE = timedelta(seconds=10)
"""After an interval has ended, the homes get this long to report before it is first settled."""
ENTRIES_AT_ONCE = 5000
"""The size of a command's transaction. Between two, a running hub gets its turn."""
_SETTLED = ("buy_limit", "sell_limit", "net_wh", "bought_wh", "sold_wh", "amount", "gain")


def stale_intervals(database: Database, now: datetime) -> list[datetime]:
    """Return the intervals that are over and have new data, the latest first."""
    last = seconds(now - database.community.interval - GRACE)
    with database.reading() as sql:
        query = "SELECT start FROM intervals WHERE is_stale AND start <= ? ORDER BY start DESC"
        return [moment_of(row["start"]) for row in sql.execute(query, (last,))]


def settle_interval(database: Database, start: datetime) -> None:
    """Settle one interval."""
    with database.writing() as sql:
        settle_within(sql, database.community, everyone(sql), start)


def settle_stale(database: Database, now: datetime) -> None:
    """Settle all intervals with new data. A command does this itself, because the server may not be running."""
    with database.reading() as sql:
        count = len(everyone(sql))
    for batch in batches(stale_intervals(database, now), count):
        with database.writing() as sql:
            members = everyone(sql)
            for start in batch:
                settle_within(sql, database.community, members, start)


def batches(starts: Sequence[datetime], member_count: int) -> Iterator[Sequence[datetime]]:
    """Yield the intervals for one transaction at a time, with a pause in which others can write."""
    size = max(ENTRIES_AT_ONCE // max(member_count, 1), 1)
    for first in range(0, len(starts), size):
        if first:
            time.sleep(0.1)  # The longest that SQLite lets a waiting writer sleep.
        yield starts[first : first + size]


def take_news(database: Database) -> dict[int, datetime]:
    """Return the members for whom anything has changed since the last call, each with the earliest interval."""
    with database.reading() as sql:
        if not sql.execute("SELECT 1 FROM news").fetchone():
            return {}
    with database.writing() as sql:
        news = {member: moment_of(start) for member, start in sql.execute("SELECT member, start FROM news")}
        sql.execute("DELETE FROM news")
    return news


def settle_within(
    sql: sqlite3.Connection, community: CommunityRecord, members: Mapping[int, Member], start: datetime
) -> None:
    """Settle one interval as part of a larger transaction."""
    at, belonging = seconds(start), {key for key, member in members.items() if member.belongs_at(start)}
    rows = entries_at(sql, start)
    # An entry from outside the membership is settled with no energy and no limits.
    nets_wh: dict[int, int | None] = dict.fromkeys(rows)
    limits: dict[int, LimitPrices | None] = dict.fromkeys(rows)
    for key in belonging & rows.keys():
        nets_wh[key] = _net_wh(rows[key])
        limits[key] = limits_of(rows[key], "told_") or members[key].limits
    meters = {key: Metered(nets_wh[key] or 0, limits[key], row["awarded_wh"]) for key, row in rows.items()}
    auction = sql.execute("SELECT price FROM auctions WHERE start = ? AND price IS NOT NULL", (at,)).fetchone()
    price = money_of(auction["price"]) if auction else fallback_price(meters.values())
    shares = settle(price, meters)

    columns = {key: (*limit_columns(limits[key]), nets_wh[key], *share_columns(shares[key])) for key in rows}
    changed = [key for key, row in rows.items() if columns[key] != tuple(row[name] for name in _SETTLED)]
    query = f"UPDATE entries SET {' = ?, '.join(_SETTLED)} = ? WHERE start = ? AND member = ?"
    sql.executemany(query, ((*columns[key], at, key) for key in changed))
    _add_to_totals(sql, community.month_of(start), {key: shares[key] - share_of(rows[key]) for key in changed})
    metered = {
        key: ((rows[key]["net_wh"], rows[key]["bought_wh"]), (nets_wh[key], shares[key].bought_wh)) for key in changed
    }
    charge_changes(sql, community, start, metered)
    is_final = bool(belonging) and not unconfirmed(rows, members, start)
    sql.execute(
        "UPDATE intervals SET price = ?, shared_wh = ?, is_final = ?, is_stale = 0 WHERE start = ?",
        (money_text(price), sum(share.bought_wh for share in shares.values()), is_final, at),
    )
    query = "INSERT INTO news VALUES (?1, ?2) ON CONFLICT (member) DO UPDATE SET start = min(start, ?2)"
    sql.executemany(query, ((key, at) for key in changed))


def metered_wh(row: sqlite3.Row, direction: str) -> int | None:
    """Return the operator's figure for an entry, or else the home's."""
    operator: int | None = row[f"operator_{direction}_wh"]
    return row[f"home_{direction}_wh"] if operator is None else operator


def _net_wh(row: sqlite3.Row) -> int | None:
    import_wh, export_wh = (metered_wh(row, direction) for direction in DIRECTIONS)
    if import_wh is None and export_wh is None:
        return None
    return (import_wh or 0) - (export_wh or 0)


def _add_to_totals(sql: sqlite3.Connection, month: str, changes: Mapping[int, MemberShare]) -> None:
    for member, change in changes.items():
        if change != MemberShare():
            row = sql.execute("SELECT * FROM totals WHERE month = ? AND member = ?", (month, member)).fetchone()
            total = share_of(row) + change if row else change
            sql.execute("REPLACE INTO totals VALUES (?, ?, ?, ?, ?, ?)", (month, member, *share_columns(total)))
