"""The grid operator's meter data replaces the homes' own readings, and makes their intervals final."""

import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ..files import MeterRow
from .database import Database, HubError, seconds
from .ledger import mark_stale
from .matching import Flows, Matched, matched
from .members import Member, everyone
from .settling import settle_within, unconfirmed

ENTRIES_AT_ONCE = 5000
"""A transaction's size. Between two, a running hub gets its turn."""


@dataclass(frozen=True)
class Choices:
    """What the organiser says of the files."""

    is_complete: bool = False
    """Whatever they leave out of an interval that they have was nothing."""
    replaces: bool = False
    """A direction that they lack loses its earlier values, and does not keep them."""
    skips_unknown: bool = False


@dataclass
class Imported:
    """What an import did. The counters hold intervals, by member's name."""

    found: Matched
    final: int = 0
    lacking: Counter[str] = field(default_factory=Counter)
    """They keep an interval from being final."""
    without_limits: Counter[str] = field(default_factory=Counter)


def import_rows(
    database: Database, rows: Iterable[MeterRow], choices: Choices, now: datetime, report: Callable[[int, int], None]
) -> Imported:
    """Check all the rows, and then store and settle them. If that is cut short, doing it again finishes it."""
    with database.reading() as sql:
        members = everyone(sql)
        meters = {row["folded"]: row["member"] for row in sql.execute("SELECT * FROM meters")}
    found = matched(rows, members, meters, database.community, now, fills_gaps=choices.is_complete)
    if found.unknown_meters and not choices.skips_unknown:
        shown = ", ".join(name[:60] for name in found.unknown_meters[:5])
        raise HubError(
            f"no member has the meter or the name {shown}{', ...' * (len(found.unknown_meters) > 5)}; "
            "tell whose it is with `peakless hub edit NAME --meter ID`, or add --skip-unknown"
        )

    done, starts, size = Imported(found), sorted(found.flows), max(ENTRIES_AT_ONCE // max(len(members), 1), 1)
    for first in range(0, len(starts), size):
        time.sleep(0.1 * bool(first))  # The longest that SQLite lets a waiting writer sleep.
        with database.writing() as sql:
            for start in starts[first : first + size]:
                lacking = _store(sql, members, start, found.flows[start], choices)
                settle_within(sql, database.community, members, start)
                done.final += not lacking
                done.lacking.update(member.name for member in lacking)
                query = "SELECT member FROM entries WHERE start = ? AND buy_limit IS NULL AND net_wh"
                done.without_limits.update(members[key].name for (key,) in sql.execute(query, (seconds(start),)))
        report(min(first + size, len(starts)), len(starts))
    return done


def _store(
    sql: sqlite3.Connection,
    members: Mapping[int, Member],
    start: datetime,
    flows: Mapping[int, Flows],
    choices: Choices,
) -> list[Member]:
    """Return the members that the interval still waits for."""
    upsert = """INSERT INTO entries (start, member, operator_import_wh, operator_export_wh) VALUES (?1, ?2, ?3, ?4)
        ON CONFLICT (start, member) DO UPDATE SET operator_import_wh = {}, operator_export_wh = {}"""
    keeping = "coalesce(?3, operator_import_wh)", "coalesce(?4, operator_export_wh)"
    at, query = seconds(start), upsert.format(*(("?3", "?4") if choices.replaces else keeping))
    sql.executemany(query, ((at, key, *each) for key, each in flows.items()))
    mark_stale(sql, [at])
    lacking = unconfirmed(sql, members, start)
    if not choices.is_complete:
        return lacking
    query = upsert.format("coalesce(operator_import_wh, 0)", "coalesce(operator_export_wh, 0)")
    sql.executemany(query, ((at, member.id, 0, 0) for member in lacking))
    return []
