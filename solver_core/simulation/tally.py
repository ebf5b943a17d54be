"""The bill, made up the same way whoever was in control."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..model import HOUR, Series
from ..model.clock import SLOT
from .part import Part


@dataclass(frozen=True, kw_only=True)
class Tally:
    """The result of simulating a span of history."""

    costs: Series
    """By slot. The last also has the battery's wear, what is left in it, and what a device still lacks."""
    import_kwh: float
    export_kwh: float
    deadlines: int
    missed_deadlines: int
    """Of those that could be met."""

    @property
    def bill(self) -> float:
        """What it all cost."""
        return sum(self.costs)

    @classmethod
    def of(
        cls, part: Part, grid_kw: Sequence[float], *, gained_kwh: float, given_kwh: float, owed_kwh: float, missed: int
    ) -> "Tally":
        """Price each slot's mean flow, what the battery has gained and given, and what devices did not get."""
        kwh, (buy, sell), battery = np.array(grid_kw) * (SLOT / HOUR), part.prices, part.setup.battery
        costs = kwh * np.where(kwh > 0, buy, sell)
        costs[-1] += owed_kwh * np.mean(buy) - gained_kwh * part.leftover_per_kwh
        if battery:
            costs[-1] += given_kwh * battery.wear_per_kwh
        return cls(
            costs=tuple(costs.tolist()),
            import_kwh=float(kwh.clip(min=0).sum()),
            export_kwh=float(-kwh.clip(max=0).sum()) + 0.0,
            deadlines=sum(1 for requests in part.requests for each in requests if each.can_be_met),
            missed_deadlines=missed,
        )

    @classmethod
    def joined(cls, tallies: Iterable["Tally"]) -> "Tally":
        """Add up parts, given in order of time."""
        tallies = list(tallies)
        return cls(
            costs=tuple(cost for each in tallies for cost in each.costs),
            import_kwh=sum(each.import_kwh for each in tallies),
            export_kwh=sum(each.export_kwh for each in tallies),
            deadlines=sum(each.deadlines for each in tallies),
            missed_deadlines=sum(each.missed_deadlines for each in tallies),
        )
