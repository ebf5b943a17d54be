"""The grid operator's meter data replaces the homes' own readings, and makes their intervals final."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from solver_core.market import interval_start
from solver_core.model import MINUTE

from ..files import MeterRow
from .database import Community, Database, HubError, limit_columns, seconds
from .ledger import mark_stale
from .members import Member, folded
from .settling import settle_within, unconfirmed

ENTRIES_AT_ONCE = 5000
"""A transaction's size. Between two, a running hub gets its turn."""

Flows = tuple[int | None, int | None]
"""Import and export in Wh."""


@dataclass
class Imported:
    """What an import did. The counters hold intervals, by member's name."""

    intervals: int = 0
    final: int = 0
    unknown_meters: list[str] = field(default_factory=list)
    lacking: Counter[str] = field(default_factory=Counter)
    """They keep an interval from being final."""
    outside_membership: Counter[str] = field(default_factory=Counter)
    partly_covered: Counter[str] = field(default_factory=Counter)
    without_limits: Counter[str] = field(default_factory=Counter)


def import_rows(
    database: Database,
    rows: Iterable[MeterRow],
    now: datetime,
    *,
    is_complete: bool = False,
    skips_unknown: bool = False,
    report: Callable[[int, int], None] = lambda _done, _total: None,
) -> Imported:
    """Check all the rows, and then store and settle them. If that is cut short, doing it again finishes it.

    With `is_complete`, a member that the rows leave out of one of their intervals has shared nothing in it.
    """
    with database.reading() as sql:
        members = {row["id"]: Member.of(row) for row in sql.execute("SELECT * FROM members")}
        meters = {row["folded"]: row["member"] for row in sql.execute("SELECT * FROM meters")}
    done = Imported()
    flows: dict[datetime, dict[int, Flows]] = defaultdict(dict)
    for key, its_meters in _by_member(rows, members, meters, done).items():
        for start, each in _member_flows(members[key], its_meters, database.community, now, done).items():
            flows[start][key] = each
    if done.unknown_meters and not skips_unknown:
        shown = ", ".join(name[:60] for name in done.unknown_meters[:5])
        raise HubError(
            f"no member has the meter or the name {shown}{', ...' * (len(done.unknown_meters) > 5)}; "
            "tell whose it is with `peakless hub edit NAME --meter ID`, or add --skip-unknown"
        )

    starts, size = sorted(flows), max(ENTRIES_AT_ONCE // max(len(members), 1), 1)
    for first in range(0, len(starts), size):
        _store(database, {start: flows[start] for start in starts[first : first + size]}, members, done, is_complete)
        report(done.intervals, len(starts))
        if done.intervals < len(starts):
            time.sleep(0.1)  # The longest that SQLite lets a waiting writer sleep.
    return done


def _by_member(
    rows: Iterable[MeterRow], members: Mapping[int, Member], meters: Mapping[str, int], done: Imported
) -> dict[int, list[list[MeterRow]]]:
    """Return each member's rows by meter. Its meters are added up, so all of them have to be there, and only once."""
    by_name: dict[str, list[MeterRow]] = defaultdict(list)
    for row in rows:
        by_name[row.meter].append(row)
    owners = {folded(member.name): key for key, member in members.items()} | dict(meters)
    found: dict[int, dict[str, list[MeterRow]]] = defaultdict(lambda: defaultdict(list))
    for name, its_rows in by_name.items():
        if (owner := owners.get(folded(name))) is None:
            done.unknown_meters.append(name)
        else:
            found[owner][folded(name)] += its_rows
    counts = Counter(meters.values())
    for key, given in found.items():
        name, is_by_name = members[key].name, not given.keys() <= meters.keys()
        if is_by_name and len(given) > 1:
            raise HubError(f"{name} is given both by name and by meter, which would count twice")
        if not is_by_name and len(given) < counts[key]:
            raise HubError(f"{name} has {counts[key]} meters; give the files for all of them in one command")
    return {key: list(given.values()) for key, given in found.items()}


def _member_flows(
    member: Member, meters: Sequence[Sequence[MeterRow]], community: Community, now: datetime, done: Imported
) -> dict[datetime, Flows]:
    by_meter = [[_summed(rows, key, community) for key in ("import_wh", "export_wh")] for rows in meters]
    flows: dict[datetime, Flows] = {}
    for start in {start for directions in by_meter for sums in directions for start in sums}:
        parts = [[sums[start] for sums in direction if start in sums] for direction in zip(*by_meter, strict=True)]
        is_whole = all(any(start in sums for sums in directions) for directions in by_meter)
        if not member.belongs_at(start):
            done.outside_membership[member.name] += 1
        elif not is_whole or any(covered < community.interval for part in parts for _, covered in part):
            done.partly_covered[member.name] += 1
        else:
            import_wh, export_wh = (sum(wh for wh, _ in part) if part else None for part in parts)
            _check(member, start, max(import_wh or 0, export_wh or 0), community, now)
            flows[start] = import_wh, export_wh
    return flows


def _summed(rows: Sequence[MeterRow], direction: str, community: Community) -> dict[datetime, tuple[int, timedelta]]:
    """Return one meter's energy in one direction by interval, with the time that it covers."""
    periods = sorted({(row.start, row.end, wh) for row in rows if (wh := getattr(row, direction)) is not None})
    for (_, end, _), (start, _, _) in pairwise(periods):
        if start < end:
            raise HubError(f"{rows[0].meter}: has different values for {_local(start, community)}; give only one")
    sums: dict[datetime, tuple[int, timedelta]] = {}
    for start, end, wh in periods:
        if end > (first := interval_start(start, community.interval)) + community.interval:
            raise HubError(
                f"{rows[0].meter}: the {(end - start) / MINUTE:g} minutes from {_local(start, community)} do not lie "
                f"within one of the hub's intervals of {community.interval / MINUTE:g}; ask the operator for finer data"
            )
        earlier_wh, covered = sums.get(first, (0, timedelta()))
        sums[first] = earlier_wh + wh, covered + (end - start)
    return sums


def _check(member: Member, start: datetime, wh: int, community: Community, now: datetime) -> None:
    if start + community.interval > now:
        raise HubError(f"{member.name}: has a value for {_local(start, community)}, which is not over yet")
    if wh > member.most_wh(community.interval):
        raise HubError(
            f"{member.name}: {wh / 1000:g} kWh at {_local(start, community)} is more than its {member.most_kw:g} kW "
            "can carry; check the file's unit, or raise that with `peakless hub edit NAME --most-kw KW`"
        )


def _local(moment: datetime, community: Community) -> str:
    return f"{moment.astimezone(community.zone):%Y-%m-%d %H:%M %Z}"


def _store(
    database: Database,
    flows: Mapping[datetime, Mapping[int, Flows]],
    members: Mapping[int, Member],
    done: Imported,
    is_complete: bool,
) -> None:
    upsert = """INSERT INTO entries (start, member, operator_import_wh, operator_export_wh, buy_limit, sell_limit)
        VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (start, member) DO UPDATE SET
        buy_limit = coalesce(buy_limit, ?5), sell_limit = coalesce(sell_limit, ?6),
        operator_import_wh = coalesce({0}), operator_export_wh = coalesce({1})"""
    replacing = upsert.format("?3, operator_import_wh", "?4, operator_export_wh")
    filling = upsert.format("operator_import_wh, ?3", "operator_export_wh, ?4")
    with database.writing() as sql:
        for start, by_member in flows.items():
            at = seconds(start)
            rows = ((at, key, *each, *limit_columns(members[key].limits)) for key, each in by_member.items())
            sql.executemany(replacing, rows)
            if is_complete:
                sql.executemany(filling, [(at, key, 0, 0, None, None) for key in unconfirmed(sql, start)])
            mark_stale(sql, [at])
            settle_within(sql, database.community, start)

            lacking = unconfirmed(sql, start)
            done.intervals, done.final = done.intervals + 1, done.final + (not lacking)
            done.lacking.update(members[key].name for key in lacking if key in members)
            query = "SELECT member FROM entries WHERE start = ? AND buy_limit IS NULL AND net_wh"
            done.without_limits.update(members[key].name for (key,) in sql.execute(query, (at,)) if key in members)
