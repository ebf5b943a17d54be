"""When homes use their appliances, as sums that can be added up over many homes and not be taken apart again."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from operator import add

from ..model import Series

HOURS = 24
FEWEST_HOMES = 3
"""Nothing is kept that stems from fewer."""
MOST_A_HOME = 1000.0
"""No figure of one home is larger."""
MOST_REQUESTS_A_DAY = 100
"""Of one home. The pooled mean then stays within what a tariff's design can simulate."""


class Group(StrEnum):
    """The appliances that are pooled together."""

    PROGRAMMES = "programmes"
    FLEXIBLE = "flexible loads"
    CARS = "cars"
    HOT_WATER = "hot water"
    FIXED = "appliances that cannot wait"


@dataclass(frozen=True)
class GroupUse:
    """A group's requests on an average day, by the hour of the local clock in which they come."""

    group: Group
    requests: Series
    slack_hours: Series
    """For each hour's requests together: how much longer than their runs they may take."""
    kwh: float
    run_hours: float
    """For all requests together."""
    homes: int = 1

    def __post_init__(self) -> None:
        if not len(self.requests) == len(self.slack_hours) == HOURS:
            raise ValueError(f"requests and slack are given for {HOURS} hours")

    def __add__(self, other: "GroupUse") -> "GroupUse":
        requests, slack_hours = _sum(self.requests, other.requests), _sum(self.slack_hours, other.slack_hours)
        totals = self.kwh + other.kwh, self.run_hours + other.run_hours, self.homes + other.homes
        return GroupUse(self.group, requests, slack_hours, *totals)


@dataclass(frozen=True)
class Habits:
    """One home's, or the sum of several homes'."""

    base_load_kw: Series
    """For each hour, without the appliances."""
    uses: tuple[GroupUse, ...] = ()
    homes: int = 1

    def __post_init__(self) -> None:
        if len(self.base_load_kw) != HOURS or len({each.group for each in self.uses}) < len(self.uses):
            raise ValueError(f"habits have a base load for {HOURS} hours, and each group once")

    @classmethod
    def of_home(cls, base_load_kw: Series, uses: Iterable[GroupUse]) -> "Habits":
        """Add up the appliances of one home."""
        return cls(base_load_kw, tuple(replace(each, homes=1) for each in _by_group(uses)))

    def __add__(self, other: "Habits") -> "Habits":
        uses = _by_group((*self.uses, *other.uses))
        return Habits(_sum(self.base_load_kw, other.base_load_kw), uses, self.homes + other.homes)

    @property
    def is_one_home(self) -> bool:
        """Whether one home could have these habits, so that no member counts for several or outweighs the rest."""
        figures = [n for each in self.uses for n in (*each.requests, *each.slack_hours, each.kwh, each.run_hours)]
        is_single = {self.homes, *(each.homes for each in self.uses)} == {1}
        requests = sum(sum(each.requests) for each in self.uses)
        return is_single and requests <= MOST_REQUESTS_A_DAY and max(*self.base_load_kw, *figures) <= MOST_A_HOME

    def pooled(self) -> "Habits | None":
        """Return the sums that are over enough homes to hide each one, or None if there are too few."""
        uses = tuple(each for each in self.uses if each.homes >= FEWEST_HOMES)
        return replace(self, uses=uses) if self.homes >= FEWEST_HOMES else None


def _sum(one: Series, other: Series) -> Series:
    return tuple(map(add, one, other))


def _by_group(uses: Iterable[GroupUse]) -> tuple[GroupUse, ...]:
    sums: dict[Group, GroupUse] = {}
    for each in uses:
        if each.group in sums:
            sums[each.group] += each
        else:
            sums[each.group] = each
    return tuple(sums[group] for group in Group if group in sums)
