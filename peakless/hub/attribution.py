"""Assigns each row of the operator's files to the member who had its meter at that time."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from solver_core.market import interval_start
from solver_core.model import Span

from ..files import MeterRow
from .database import HubError
from .members import Member, folded
from .meters import Assignment
from .periods import covers


@dataclass(frozen=True)
class MeterData:
    """The rows of one meter that are one member's, and when the meter counts for that member."""

    rows: Sequence[MeterRow]
    periods: Sequence[Span]
    first: datetime
    """The interval of its earliest row."""


class Attribution:
    """The rows by member and meter, and those that are nobody's. A file may give a member's name for a meter."""

    def __init__(
        self,
        rows: Iterable[MeterRow],
        members: Mapping[int, Member],
        assignments: Iterable[Assignment],
        interval: timedelta,
    ) -> None:
        self.unknown_meters: list[str] = []
        self.outside_membership: dict[str, set[datetime]] = defaultdict(set)
        """The intervals that are skipped, by member's name."""
        self.outside_dates: dict[str, set[datetime]] = defaultdict(set)
        """The intervals in which a meter is given to nobody, by its id."""
        self.unclaimed: dict[datetime, str] = {}
        """For each interval in which a meter's rows are skipped, one such meter."""
        self._members, self._interval = members, interval
        self._names = {folded(member.name): member for member in members.values()}
        self._by_meter: dict[str, list[Assignment]] = defaultdict(list)
        self._held: dict[int, dict[str, list[Span]]] = defaultdict(lambda: defaultdict(list))
        for each in assignments:
            self._by_meter[folded(each.meter)].append(each)
            self._held[each.member][folded(each.meter)] += each.periods(members[each.member])

        self._given: dict[int, dict[str, list[MeterRow]]] = defaultdict(lambda: defaultdict(list))
        by_label: dict[str, list[MeterRow]] = defaultdict(list)
        for row in rows:
            by_label[row.meter].append(row)
        for label, its_rows in by_label.items():
            self._attribute(label, its_rows)
        self.by_member = {key: self._checked(members[key], given) for key, given in self._given.items()}

    def may_be_unclaimed(self, member: Member, start: datetime) -> bool:
        """Tell whether an interval's skipped rows may be this member's, who had no meter yet and is not named."""
        if start not in self.unclaimed or folded(member.name) in self._given.get(member.id, {}):
            return False
        return not any(span.start <= start for periods in self._held[member.id].values() for span in periods)

    def _attribute(self, label: str, rows: Sequence[MeterRow]) -> None:
        key = folded(label)
        if key in self._by_meter:
            for row in rows:
                self._attribute_by_meter(key, row)
        elif member := self._names.get(key):
            for row in rows:
                if member.belongs_at(start := self._start(row)):
                    self._given[member.id][key].append(row)
                else:
                    self.outside_membership[member.name].add(start)
        else:
            self.unknown_meters.append(label)
            self.unclaimed |= dict.fromkeys(map(self._start, rows), label)

    def _attribute_by_meter(self, key: str, row: MeterRow) -> None:
        start = self._start(row)
        candidates = [self._members[each.member] for each in self._by_meter[key] if start in each.dates]
        for member in candidates:
            if member.belongs_at(start):
                self._given[member.id][key].append(row)
                return
        self.unclaimed[start] = row.meter
        for member in candidates:
            self.outside_membership[member.name].add(start)
        if not candidates:
            self.outside_dates[row.meter].add(start)

    def _checked(self, member: Member, given: Mapping[str, Sequence[MeterRow]]) -> list[MeterData]:
        """Return the data of a member's meters. It is summed, so refuse files that lack a meter or count one twice."""
        held = self._held[member.id]
        if not given.keys() <= held.keys():
            if len(given) > 1:
                raise HubError(f"{member.name} is given both by name and by meter, which would count twice")
            return [self._data(rows, member.periods) for rows in given.values()]
        for key in held.keys() - given.keys():
            if any(covers(held[key], self._start(row)) for rows in given.values() for row in rows):
                raise HubError(
                    f"{member.name} has {len(held)} meters, and the files lack {self._by_meter[key][0].meter}; "
                    "give the files for all of them in one command, or say when it came or went with "
                    "`peakless hub edit NAME --meter ID --from DATE` or `--drop-meter ID --from DATE`"
                )
        return [self._data(rows, held[key]) for key, rows in given.items()]

    def _data(self, rows: Sequence[MeterRow], periods: Sequence[Span]) -> MeterData:
        return MeterData(rows, periods, self._start(min(rows, key=lambda row: row.start)))

    def _start(self, row: MeterRow) -> datetime:
        return interval_start(row.start, self._interval)
