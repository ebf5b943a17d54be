"""The organiser's changes to the members. A change of dates reopens the intervals that it concerns, final or not."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from solver_core.market import LimitPrices, interval_start
from solver_core.model import Span

from . import credentials, meters
from .credentials import SecretKind
from .database import CommunityRecord, Database, HubError, limit_columns, seconds
from .finality import await_new_figures, reopen
from .members import Member, checked, folded, named
from .periods import ALWAYS, difference, intersection

MOST_MEMBERS = 10_000
USUAL_KW, MOST_KW = 30.0, 1000.0


@dataclass(frozen=True)
class Details:
    """What the organiser says of a member. None leaves a value as it is."""

    meters: Sequence[str] = ()
    """They are added to those that it has."""
    most_kw: float | None = None
    limits: LimitPrices | None = None
    since: datetime | None = None
    dropped_meters: Sequence[str] = ()
    meters_from: datetime | None = None
    """When the added meters begin and the dropped ones end. Without it, they change for all of the membership."""
    stays: bool = False
    """Whether to take back an end of the membership that is still to come."""


def invite(database: Database, name: str, details: Details, now: datetime, *, again: bool = False) -> str:
    """Add a member and return its code. With `again`, it is for a member that there is, or was.

    One that has left belongs again from now on, or from `details.since`.
    """
    community = database.community
    start = details.since or interval_start(now, community.interval)
    with database.writing() as sql:
        member = named(sql, name) if again else _add(sql, name, start, now)
        if member.until and (member.has_left(now) or member.until <= start):
            if member.has_left(now):
                credentials.revoke(sql, member.id)
            member = _bring_back(sql, member, Span(member.until, start))
            details = replace(details, since=None, meters_from=start, meters=_new_meters(sql, member, details))
        query = "SELECT count(*) FROM members WHERE until IS NULL OR until > ?"
        if sql.execute(query, (seconds(now),)).fetchone()[0] > MOST_MEMBERS:
            raise HubError(f"a hub has at most {MOST_MEMBERS:,} members")
        _describe(sql, community, member, details)
        return credentials.issue(sql, member.id, SecretKind.INVITATION, now)


def edit(database: Database, name: str, details: Details, now: datetime) -> None:
    """Change what is known of a member."""
    with database.writing() as sql:
        member = named(sql, name)
        if details.stays and member.has_left(now):
            raise HubError(f"{member.name} has left; bring them back with `peakless hub invite NAME --again`")
        if details.stays:
            member = _set_dates(sql, member, replace(member, until=None))
        _describe(sql, database.community, member, details)


def remove(database: Database, name: str, now: datetime, until: datetime | None = None) -> datetime | None:
    """End a membership at a time, past or to come, or else with the last whole interval. Return its end.

    A member of which there is only an invitation is forgotten, unless a time is given. That returns None.
    """
    community = database.community
    with database.writing() as sql:
        member = named(sql, name)
        if until is None and not _has_traces(sql, member):
            sql.execute("DELETE FROM members WHERE id = ?", (member.id,))
            reopen(sql, member.periods)
            return None
        if until is None:
            until = min(member.until or ALWAYS.end, interval_start(now, community.interval))
        elif until < member.since:
            raise HubError(f"--from: {member.name} is a member only since {community.local(member.since)}")
        if until <= now or member.has_left(now):
            credentials.revoke(sql, member.id)
        meters.check_unshared(sql, community, _set_dates(sql, member, replace(member, until=until)))
    return until


def page_key(database: Database, name: str, now: datetime) -> str:
    """Return a further key to a member's web page."""
    with database.writing() as sql:
        if (member := named(sql, name)).has_left(now):
            raise HubError(f"{member.name} has been removed; send them their statement instead")
        return credentials.issue(sql, member.id, SecretKind.PAGE, now)


def _add(sql: sqlite3.Connection, name: str, since: datetime, now: datetime) -> Member:
    if folded(checked(name)) == "total":
        raise HubError("total is the name of a statement's last row; choose another")
    if namesake := sql.execute("SELECT name FROM members WHERE folded = ?", (folded(name),)).fetchone():
        raise HubError(f"there is a member {namesake['name']} already; to give them a new code, add --again")
    query = "SELECT members.name FROM meters JOIN members ON id = member WHERE meters.folded = ?"
    if holder := sql.execute(query, (folded(name),)).fetchone():
        raise HubError(f"{name} belongs to {holder['name']}, as a meter's id; choose another name")
    query = "INSERT INTO members (name, folded, most_kw, invited_at, since) VALUES (?, ?, ?, ?, ?)"
    sql.execute(query, (name.strip(), folded(name), USUAL_KW, seconds(now), seconds(since)))
    member = named(sql, name)
    reopen(sql, member.periods)
    return member


def _bring_back(sql: sqlite3.Connection, member: Member, away: Span) -> Member:
    """Readmit a member, and record its absence. A return on or before the date of the removal cancels the removal."""
    absences = (*member.absences, away) if away.start < away.end else member.absences
    return _set_dates(sql, member, replace(member, until=None, absences=absences))


def _new_meters(sql: sqlite3.Connection, member: Member, details: Details) -> list[str]:
    """Leave out the meters that a returning member still has, so that they keep their past."""
    kept = {folded(each.meter) for each in meters.assignments_of(sql, member) if each.until is None}
    return [meter for meter in details.meters if folded(meter) not in kept]


def _has_traces(sql: sqlite3.Connection, member: Member) -> bool:
    query = """SELECT 1 FROM secrets WHERE member = ?1 AND kind = 'token'
        UNION ALL SELECT 1 FROM meters WHERE member = ?1
        UNION ALL SELECT 1 FROM intervals CROSS JOIN entries USING (start) WHERE member = ?1 LIMIT 1"""
    return bool(member.until or member.limits or sql.execute(query, (member.id,)).fetchone())


def _set_dates(sql: sqlite3.Connection, before: Member, after: Member) -> Member:
    """Store a membership's new dates, and reopen the intervals that it has gained or lost."""
    absences = json.dumps([(away.start, away.end) for away in after.absences], default=seconds)
    dates = seconds(after.since), after.until and seconds(after.until), absences
    sql.execute("UPDATE members SET since = ?, until = ?, absences = ? WHERE id = ?", (*dates, after.id))
    reopen(sql, difference(before.periods, after.periods))
    await_new_figures(sql, after, difference(after.periods, before.periods))
    return after


def _describe(sql: sqlite3.Connection, community: CommunityRecord, member: Member, details: Details) -> None:
    if details.most_kw is not None and not 0 < details.most_kw <= MOST_KW:
        raise HubError(f"--most-kw: must be above 0 and at most {MOST_KW:g}, not {details.most_kw:g}")
    if details.since and member.until and details.since > member.until:
        raise HubError(f"--since: the membership of {member.name} ends at {community.local(member.until)}")
    if details.since:
        member = _set_dates(sql, member, replace(member, since=details.since))
    sql.execute(
        "UPDATE members SET most_kw = ?, buy_limit = ?, sell_limit = ? WHERE id = ?",
        (details.most_kw or member.most_kw, *limit_columns(details.limits or member.limits), member.id),
    )
    if details.limits:
        query = """UPDATE intervals SET is_stale = 1 WHERE NOT is_final AND EXISTS
            (SELECT 1 FROM entries WHERE entries.start = intervals.start AND member = ? AND told_buy_limit IS NULL)"""
        sql.execute(query, (member.id,))
    _change_meters(sql, member, details)
    meters.check_unshared(sql, community, member)


def _change_meters(sql: sqlite3.Connection, member: Member, details: Details) -> None:
    is_dated = details.meters_from is not None
    for meter in details.dropped_meters:
        if not (before := meters.dates_of(sql, member, meter)):
            raise HubError(f"{member.name} has no meter {meter}")
        _set_meter(sql, member, meter, meters.dropped(before, details.meters_from), is_dated=is_dated)
    for meter in details.meters:
        _check_meter(sql, meter, member)
        before = meters.dates_of(sql, member, meter)
        _set_meter(sql, member, meter, meters.added(before, details.meters_from), is_dated=is_dated)

    is_undated_drop = details.dropped_meters and not is_dated
    if is_undated_drop and not meters.assignments_of(sql, member) and _has_been_imported(sql, member):
        raise HubError(
            f"the imported data of {member.name} would be left without a meter; add --from DATE to say when the meter "
            "went, or the right one with --meter. A member that leaves passes it on with `peakless hub remove`"
        )


def _check_meter(sql: sqlite3.Connection, meter: str, member: Member) -> None:
    """Keep names and meters apart, since the operator's file may give either."""
    query = "SELECT name FROM members WHERE folded = ? AND id != ?"
    if namesake := sql.execute(query, (folded(checked(meter)), member.id)).fetchone():
        raise HubError(f"{meter} belongs to {namesake['name']}, as their name")


def _set_meter(sql: sqlite3.Connection, member: Member, meter: str, dates: list[Span], *, is_dated: bool) -> None:
    """Store a meter's new dates, and reopen the intervals whose figures they make wrong.

    Adding or dropping a meter without a date reopens nothing. Organisers do that when a meter is exchanged, and it
    would otherwise reopen years of final statements.
    """
    before = meters.dates_of(sql, member, meter)
    meters.set_dates(sql, member, meter, dates)
    if not is_dated and not (before and dates):
        return
    lost = intersection(difference(before, dates), meters.imported_times(sql, member, meter))
    await_new_figures(sql, member, intersection(lost + difference(dates, before), member.periods))


def _has_been_imported(sql: sqlite3.Connection, member: Member) -> bool:
    query = """SELECT 1 FROM intervals CROSS JOIN entries USING (start)
        WHERE member = ? AND (operator_import_wh OR operator_export_wh) LIMIT 1"""
    return bool(sql.execute(query, (member.id,)).fetchone())
