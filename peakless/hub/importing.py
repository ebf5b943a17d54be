"""The grid operator's meter data replaces the homes' own readings, and makes their intervals final."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ..files import MeterRow
from .attribution import Attribution
from .database import Database, HubError, seconds
from .finality import Outdated, Substitute, await_direction, await_import, entries_at, metered_lately, unconfirmed
from .gaps import Gap, WaitReason
from .ledger import mark_stale
from .matching import Flows, MatchedFlows, match_rows
from .members import Member, everyone
from .meters import assignments, note_import
from .settling import batches, settle_within


@dataclass(frozen=True)
class ImportOptions:
    """The options of `peakless hub import`."""

    is_complete: bool = False
    """Count a missing figure as 0 in the intervals that the files cover, unless the home has reported energy."""
    replaces: bool = False
    """Erase the earlier values of a direction that the files lack."""
    skips_unknown: bool = False
    trusts_homes: bool = False
    """Use the home's own reading for a missing figure in the intervals that the files cover."""

    @property
    def substitutes(self) -> list[Substitute]:
        """What may stand in for a missing figure, the best first."""
        allowed = {Substitute.HOME: self.trusts_homes, Substitute.ZERO: self.is_complete}
        return [substitute for substitute, is_allowed in allowed.items() if is_allowed]


@dataclass
class ImportResult:
    """What an import did. The counters hold intervals, by member's name."""

    attribution: Attribution
    found: MatchedFlows
    starts: list[datetime]
    final: int = 0
    expected: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    """By direction, the members for whom the files lack it although they have had it lately."""
    waiting: dict[WaitReason, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """The entries that keep an interval from being final."""
    filled: dict[Substitute, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    with_gaps: Counter[str] = field(default_factory=Counter)
    """The entries that are skipped, because the files have only a part of their values."""
    without_limits: Counter[str] = field(default_factory=Counter)


def import_rows(
    database: Database,
    rows: Iterable[MeterRow],
    options: ImportOptions,
    now: datetime,
    report: Callable[[int, int], None],
) -> ImportResult:
    """Check all the rows, and then store and settle them.

    If the import is interrupted, the remaining intervals stay provisional, and running it again finishes them.
    """
    community = database.community
    with database.reading() as sql:
        members, meters = everyone(sql), assignments(sql)
    attribution = Attribution(rows, members, meters, community.interval)
    if (unknown := attribution.unknown_meters) and not options.skips_unknown:
        shown = ", ".join(name[:60] for name in unknown[:5])
        if len(unknown) > 5:
            shown += ", ..."
        raise HubError(
            f"no member has the meter or the name {shown}; "
            "tell whose it is with `peakless hub edit NAME --meter ID`, or add --skip-unknown"
        )
    found = match_rows(attribution, members, community, now)
    done = ImportResult(attribution, found, sorted({*found.whole, *found.partial}))

    with database.writing() as sql:
        _begin(sql, done, options)
    count = 0
    for batch in batches(done.starts, len(members)):
        with database.writing() as sql:
            members = everyone(sql)
            for start in batch:
                _store(sql, start, found.whole[start], options)
                for direction, expected in done.expected.items():
                    await_direction(sql, start, direction, expected & found.whole[start].keys())
                _fill_gaps(sql, members, start, options, done)
                settle_within(sql, community, members, start)
                query = "SELECT member FROM entries WHERE start = ? AND buy_limit IS NULL AND net_wh"
                done.without_limits.update(members[key].name for (key,) in sql.execute(query, (seconds(start),)))
        count += len(batch)
        report(count, len(done.starts))
    return done


def _begin(sql: sqlite3.Connection, done: ImportResult, options: ImportOptions) -> None:
    """Mark all affected entries as provisional first, so that an interrupted import leaves no month wrongly final."""
    for key, meters in done.attribution.by_member.items():
        for meter in meters:
            note_import(sql, key, meter.rows[0].meter, meter.first)
    for direction, lacking in done.found.without.items():
        if done.starts and not options.replaces:
            done.expected[direction] = {each.id for each in lacking} & metered_lately(sql, direction, done.starts[0])
    for start in done.starts:
        await_import(sql, start, done.found.whole[start])
        if options.is_complete:
            await_import(sql, start, done.found.partial[start])


def _store(sql: sqlite3.Connection, start: datetime, given: Mapping[int, Flows], options: ImportOptions) -> None:
    """Store the complete figures. A missing direction keeps its value, unless the member's meters have changed."""
    query = """INSERT INTO entries (start, member, operator_import_wh, operator_export_wh) VALUES (?1, ?2, ?3, ?4)
        ON CONFLICT (start, member) DO UPDATE SET outdated_by = NULL, substitute = NULL,
            operator_import_wh = coalesce(?3, iif(?5 OR outdated_by IS ?6, NULL, operator_import_wh)),
            operator_export_wh = coalesce(?4, iif(?5 OR outdated_by IS ?6, NULL, operator_export_wh))"""
    at = seconds(start)
    figures = ((key, *(flow and flow.wh for flow in flows)) for key, flows in given.items())
    sql.executemany(query, ((at, *each, options.replaces, Outdated.METERS) for each in figures))
    mark_stale(sql, [at])


def _fill_gaps(
    sql: sqlite3.Connection, members: Mapping[int, Member], start: datetime, options: ImportOptions, done: ImportResult
) -> None:
    """Fill what the files leave out of an interval as far as the organiser allows, and count the rest."""
    entries, partial = entries_at(sql, start), done.found.partial[start]
    lacking = {member.id for member in unconfirmed(entries, members, start)}
    # A home that was away may have reported since its interval was counted as 0.
    zeroed = {key for key, row in entries.items() if row["substitute"] == Substitute.ZERO}
    is_final = True
    for key in sorted(lacking | zeroed | partial.keys()):
        if (member := members.get(key)) is None or not member.belongs_at(start):
            continue
        may_be_unclaimed = done.attribution.may_be_unclaimed(member, start)
        gap = Gap.of(entries.get(key), partial.get(key), may_be_unclaimed=may_be_unclaimed)
        if substitute := _fill(sql, start, member, gap, options):
            done.filled[substitute][member.name] += 1
            continue
        if key in partial:
            done.with_gaps[member.name] += 1
        is_zero_in_doubt = key in zeroed and gap.wait is WaitReason.HOME_REPORTED
        if is_zero_in_doubt:
            _set_figures(sql, start, member, [None, None], None)
        if key in lacking or is_zero_in_doubt:
            done.waiting[gap.wait][member.name] += 1
            is_final = False
    if is_final:
        done.final += 1


def _fill(
    sql: sqlite3.Connection, start: datetime, member: Member, gap: Gap, options: ImportOptions
) -> Substitute | None:
    for substitute in options.substitutes:
        if figures := gap.filled(substitute):
            _set_figures(sql, start, member, figures, substitute)
            return substitute
    return None


def _set_figures(
    sql: sqlite3.Connection, start: datetime, member: Member, wh: Iterable[int | None], substitute: Substitute | None
) -> None:
    query = """INSERT INTO entries (start, member, operator_import_wh, operator_export_wh, substitute)
        VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (start, member) DO UPDATE
        SET operator_import_wh = ?3, operator_export_wh = ?4, substitute = ?5, outdated_by = NULL"""
    sql.execute(query, (seconds(start), member.id, *wh, substitute))
