"""What the rest of the home does, as the one job that is being placed sees it."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...model import Job
from ..problem.site import UNMET_WEIGHT, Site
from ..problem.task import Task


@dataclass(frozen=True)
class ResidualLoad:
    """The flow that a job comes on top of, and the peak that is paid for anyway."""

    site: Site
    grid_kw: Floats
    peak_kw: float

    def added(self, powers_kw: Floats) -> Floats:
        """Return what each row of powers would add in each slot. A row may be one power for all slots."""
        flows_kw = np.concatenate([self.grid_kw[np.newaxis], self.grid_kw + powers_kw])
        cost = self.site.penalised_cost(flows_kw, self.peak_kw)
        return np.asarray(cost[1:] - cost[0])

    def marginal(self, levels_kw: Floats) -> Floats:
        """Return what each power would add in each slot, by level and slot."""
        distinct, index = np.unique(levels_kw, return_inverse=True)
        return self.added(distinct[:, np.newaxis])[index]

    def corners_kw(self) -> Floats:
        """Return the powers at which a job's next kW changes its price, by corner and slot."""
        return np.asarray(self.site.corners_kw(self.peak_kw) - self.grid_kw)

    def unmet_price(self, task: Task[Job]) -> float:
        """Return what an unmet kWh of this job weighs."""
        return UNMET_WEIGHT * (self.site.dearest + float(task.reluctance.max()))
