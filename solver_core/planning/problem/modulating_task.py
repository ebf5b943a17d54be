"""A job that may draw any power between two, such as a car."""

from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...model import Modulating
from .draft import Placement
from .task import Task

LEAST_KW = 0.002
"""What it draws at least in a slot that counts as on."""


class ModulatingTask(Task[Modulating]):
    """It wants an amount of energy, in any slots of its window."""

    @property
    def wanted_kwh(self) -> float:
        """The energy that the job asks for."""
        return self.job.energy_kwh

    @cached_property
    def range_kw(self) -> tuple[float, float]:
        """The least and the most that it draws while on."""
        least_kw = self.job.min_kw
        if not self.is_flexible:
            # Otherwise it could bridge a pause, or count as having run, by being on and drawing nothing.
            least_kw = max(least_kw, LEAST_KW)
        return min(least_kw, self.job.max_kw), self.job.max_kw

    @property
    def is_flexible(self) -> bool:
        """Whether no minimum time and no other job ties one of its slots to another."""
        return not self.has_spells and not self.is_linked

    @property
    def is_continuous(self) -> bool:
        """Whether it has no on-or-off choice to make."""
        return self.range_kw[0] == 0 and self.is_flexible

    def soonest(self, planned_kw: Floats, room_kw: Floats, /) -> Placement:
        """Start at once, and draw as much as there is room for."""
        least_kw, most_kw = self.range_kw
        fitting_kw = np.where(room_kw >= least_kw, np.minimum(room_kw, most_kw), 0.0)
        # The plan's own powers are sure to give it all its energy.
        power_kw = np.maximum(fitting_kw, planned_kw)
        power_kw[self.window.start] = max(power_kw[self.window.start], least_kw)
        return self._front_loaded(planned_kw, power_kw)
