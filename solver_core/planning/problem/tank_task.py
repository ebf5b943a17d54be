"""A hot-water tank."""

from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...model import Heating
from .draft import Placement
from .storage import at_edges
from .task import Task


class TankTask(Task[Heating]):
    """What it needs follows from its level and its targets, and not from a profile."""

    @cached_property
    def targets(self) -> list[tuple[int, float]]:
        """The heat that it should have, by the edge at which it should."""
        return at_edges(self.job.targets, self._horizon)

    @cached_property
    def kept(self) -> Floats:
        """The share of the heat that outlasts each slot."""
        return np.exp(-self.job.loss_per_hour * self.hours)

    @cached_property
    def first_kw(self) -> Floats:
        """The least mean power in a slot that begins a run."""
        return np.asarray(self.job.heater_kw * np.minimum(self.job.min_on_minutes / 60 / self.hours, 1))

    @cached_property
    def unheated_kwh(self) -> Floats:
        """The heat at the end of each slot, if the heater stays off."""
        return self.stored_kwh(Placement.of(self.slots))

    @cached_property
    def most_kwh(self) -> Floats:
        """The most heat at the end of each slot. A tank that is too hot already can only cool."""
        return np.maximum(self.unheated_kwh, self.job.capacity_kwh)

    @cached_property
    def wanted_kwh(self) -> float:
        """The most that it could take: enough to end full, and to make up for the losses of a full tank."""
        losses_kwh = self.job.capacity_kwh * self.job.loss_per_hour * self.hours.sum()
        return float(self.most_kwh[-1] - self.unheated_kwh[-1] + losses_kwh)

    @property
    def range_kw(self) -> tuple[float, float]:
        """From nothing, since a run may end anywhere in a slot, to the heater's power."""
        return 0.0, self.job.heater_kw

    @cached_property
    def reluctance(self) -> Floats:
        """Without the risk of the forecasts, since a tank can leave heat that turns out dear for later."""
        return self._reluctance(self.planned_slots, np.zeros(self.slots))

    def arriving(self, edge: int) -> Floats:
        """Return the share of each slot's heat that is left at a later edge."""
        hours = np.abs(self._edges[edge] - self._edges[1:])
        return np.asarray(np.maximum(np.exp(-self.job.loss_per_hour * hours), 1e-9))

    def stored_kwh(self, placement: Placement, /) -> Floats:
        """Return the heat at the end of each slot."""
        gains_kwh = (placement.power_kw - self.job.draw_kw) * self.hours
        level_kwh, levels_kwh = self.job.stored_kwh, []
        for kept, gain_kwh in zip(self.kept.tolist(), gains_kwh.tolist(), strict=True):
            level_kwh = level_kwh * kept + gain_kwh
            levels_kwh.append(level_kwh)
        return np.array(levels_kwh)

    def unmet_kwh(self, placement: Placement) -> float:
        """Return what it lacks of its targets."""
        levels_kwh = np.append(self.job.stored_kwh, self.stored_kwh(placement))
        return sum(max(kwh - float(levels_kwh[edge]), 0.0) for edge, kwh in self.targets)
