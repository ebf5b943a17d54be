"""From the rows of the operator's files to each member's energy in each of the hub's intervals."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from solver_core.market import interval_start
from solver_core.model import MINUTE

from ..files import MeterRow
from .database import Community, HubError
from .members import Member, folded
from .settling import DIRECTIONS

NOTHING = (0, timedelta())

Flows = tuple[int | None, int | None]
"""Import and export in Wh. None is a direction that the files do not have for a member."""


@dataclass
class Matched:
    """The energy by interval and member, and what was not taken. The counters hold intervals, by member's name."""

    flows: dict[datetime, dict[int, Flows]] = field(default_factory=lambda: defaultdict(dict))
    unknown_meters: list[str] = field(default_factory=list)
    outside_membership: Counter[str] = field(default_factory=Counter)
    with_gaps: Counter[str] = field(default_factory=Counter)
    without: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The names of those who have no value at all, by direction."""


def matched(
    rows: Iterable[MeterRow],
    members: Mapping[int, Member],
    meters: Mapping[str, int],
    community: Community,
    now: datetime,
    *,
    fills_gaps: bool,
) -> Matched:
    """Add up each member's meters, or raise a `HubError`. A meter counts from its first row to its last."""
    found = Matched()
    for key, its_meters in _by_member(rows, members, meters, found).items():
        member = members[key]
        series = [[_series(each, direction, community) for each in its_meters] for direction in DIRECTIONS]
        for direction, by_meter in zip(DIRECTIONS, series, strict=True):
            if not any(by_meter):
                found.without[direction].append(member.name)
        spans = [[(each, min(each), max(each)) for each in by_meter if each] for by_meter in series]
        for start in {start for by_meter in series for each in by_meter for start in each}:
            parts = [[each.get(start, NOTHING) for each, first, last in way if first <= start <= last] for way in spans]
            if not member.belongs_at(start):
                found.outside_membership[member.name] += 1
            elif not fills_gaps and any(covered < community.interval for part in parts for _, covered in part):
                found.with_gaps[member.name] += 1
            else:
                import_wh, export_wh = (sum(wh for wh, _ in part) if part else None for part in parts)
                _check(member, start, max(import_wh or 0, export_wh or 0), community, now)
                found.flows[start][key] = import_wh, export_wh
    return found


def _by_member(
    rows: Iterable[MeterRow], members: Mapping[int, Member], meters: Mapping[str, int], found: Matched
) -> dict[int, list[list[MeterRow]]]:
    """Return each member's rows by meter. Its meters are added up, so all of them have to be there, and only once."""
    by_name: dict[str, list[MeterRow]] = defaultdict(list)
    for row in rows:
        by_name[row.meter].append(row)
    owners = {folded(member.name): key for key, member in members.items()} | dict(meters)
    owned: dict[int, dict[str, list[MeterRow]]] = defaultdict(lambda: defaultdict(list))
    for name, its_rows in by_name.items():
        if (owner := owners.get(folded(name))) is None:
            found.unknown_meters.append(name)
        else:
            owned[owner][folded(name)] += its_rows
    counts = Counter(meters.values())
    for key, given in owned.items():
        name, is_by_name = members[key].name, not given.keys() <= meters.keys()
        if is_by_name and len(given) > 1:
            raise HubError(f"{name} is given both by name and by meter, which would count twice")
        if not is_by_name and len(given) < counts[key]:
            raise HubError(
                f"{name} has {counts[key]} meters; give the files for all of them in one command, "
                "or take an old one off with `peakless hub edit NAME --drop-meter ID`"
            )
    return {key: list(given.values()) for key, given in owned.items()}


def _series(rows: Sequence[MeterRow], direction: str, community: Community) -> dict[datetime, tuple[int, timedelta]]:
    """Return one meter's energy in one direction by interval, with the time that its values cover."""
    periods = sorted({(row.start, row.end, wh) for row in rows if (wh := getattr(row, f"{direction}_wh")) is not None})
    for (_, end, _), (start, _, _) in pairwise(periods):
        if start < end:
            raise HubError(f"{rows[0].meter}: has different values for {_local(start, community)}; give only one")
    if not periods:
        return {}
    sums = {interval_start(row.start, community.interval): NOTHING for row in rows}
    for start, end, wh in periods:
        if end > (first := interval_start(start, community.interval)) + community.interval:
            raise HubError(
                f"{rows[0].meter}: the {(end - start) / MINUTE:g} minutes from {_local(start, community)} do not lie "
                f"within one of the hub's intervals of {community.interval / MINUTE:g}; ask the operator for finer data"
            )
        earlier_wh, covered = sums[first]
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
