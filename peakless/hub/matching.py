"""From the rows of the operator's files to each member's energy in each of the hub's intervals."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise

from solver_core.market import interval_start
from solver_core.model import MINUTE, Span

from ..files import MeterRow
from .attribution import Attribution, MeterData
from .database import CommunityRecord, HubError
from .finality import DIRECTIONS
from .members import Member
from .periods import ALWAYS, covers, intersection

NOTHING = (0, timedelta())


@dataclass(frozen=True, slots=True)
class MemberFlow:
    """A member's energy in one direction and one interval."""

    wh: int
    is_whole: bool
    """If not, a value is missing, and at least this much has flowed."""


Flows = tuple[MemberFlow | None, ...]
"""Import and export. None is a direction that the files do not have for a member."""


@dataclass
class MatchedFlows:
    """The energy by interval and member."""

    whole: dict[datetime, dict[int, Flows]] = field(default_factory=lambda: defaultdict(dict))
    partial: dict[datetime, dict[int, Flows]] = field(default_factory=lambda: defaultdict(dict))
    """Where a cell is empty, or one of a member's meters has no row."""
    without: dict[str, list[Member]] = field(default_factory=lambda: defaultdict(list))
    """Those who have no value at all, by direction."""


def match_rows(
    attribution: Attribution, members: Mapping[int, Member], community: CommunityRecord, now: datetime
) -> MatchedFlows:
    """Add up each member's meters, or raise a `HubError`."""
    found = MatchedFlows()
    for key, given in attribution.by_member.items():
        member, meters = members[key], [_Meter(each, community) for each in given]
        for meter in meters:
            meter.find_replacements(meters)
        for direction in DIRECTIONS:
            if not any(meter.series[direction] for meter in meters):
                found.without[direction].append(member)
        for start in {start for meter in meters for start in meter.starts}:
            in_use = [meter for meter in meters if covers(meter.periods, start)]
            flows = tuple(_sum(in_use, direction, start) for direction in DIRECTIONS)
            is_whole = all(flow.is_whole for flow in flows if flow)
            is_still_to_come = not is_whole and start + community.interval > now
            if is_still_to_come:
                continue
            _check(member, start, max(flow.wh if flow else 0 for flow in flows), community, now)
            if is_whole:
                found.whole[start][key] = flows
            else:
                found.partial[start][key] = flows
    return found


class _Meter:
    """One meter's values by direction and interval, and the times for which it has to have some."""

    def __init__(self, data: MeterData, community: CommunityRecord) -> None:
        self.periods, self._interval = data.periods, community.interval
        self.series = {direction: _series(data.rows, direction, community) for direction in DIRECTIONS}
        self.starts = {interval_start(row.start, community.interval) for row in data.rows}
        self.extent = Span(data.first, max(self.starts) + community.interval)

    def find_replacements(self, meters: Collection["_Meter"]) -> None:
        """Treat it as exchanged where another meter's rows join its own, and expect no values from it beyond that."""
        has_successor = any(_follows(other.extent, self.extent) for other in meters)
        has_predecessor = any(_follows(self.extent, other.extent) for other in meters)
        start = self.extent.start if has_predecessor else ALWAYS.start
        end = self.extent.end if has_successor else ALWAYS.end
        self.periods = intersection(self.periods, [Span(start, end)])

    def flow(self, direction: str, start: datetime) -> MemberFlow | None:
        """Return its energy, or None for a direction that it does not measure. With no value at all, both are due."""
        if not self.series[direction] and any(self.series.values()):
            return None
        wh, covered = self.series[direction].get(start, NOTHING)
        return MemberFlow(wh, covered >= self._interval)


def _follows(later: Span, earlier: Span) -> bool:
    return earlier.start < later.start <= earlier.end < later.end


def _sum(meters: Iterable[_Meter], direction: str, start: datetime) -> MemberFlow | None:
    flows = [flow for meter in meters if (flow := meter.flow(direction, start))]
    if not flows:
        return None
    return MemberFlow(sum(flow.wh for flow in flows), all(flow.is_whole for flow in flows))


def _series(
    rows: Sequence[MeterRow], direction: str, community: CommunityRecord
) -> dict[datetime, tuple[int, timedelta]]:
    """Return one meter's energy in one direction by interval, with the time that its values cover."""
    periods = sorted({(row.start, row.end, wh) for row in rows if (wh := getattr(row, f"{direction}_wh")) is not None})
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
        earlier_wh, covered = sums.get(first, NOTHING)
        sums[first] = earlier_wh + wh, covered + (end - start)
    return sums


def _check(member: Member, start: datetime, wh: int, community: CommunityRecord, now: datetime) -> None:
    if start + community.interval > now:
        raise HubError(f"{member.name}: has a value for {_local(start, community)}, which is not over yet")
    if wh > member.most_wh(community.interval):
        raise HubError(
            f"{member.name}: {wh / 1000:g} kWh at {_local(start, community)} is more than its {member.most_kw:g} kW "
            "can carry; check the file's unit, or raise that with `peakless hub edit NAME --most-kw KW`"
        )


def _local(moment: datetime, community: CommunityRecord) -> str:
    return f"{moment.astimezone(community.zone):%Y-%m-%d %H:%M %Z}"
