"""A hot-water tank laid over the slots, and the cheapest slots in which to heat it."""

from functools import cached_property

import numpy as np

from ..model import Heating, Horizon
from .arrays import Floats
from .storage import at_edges
from .task import Placement, Task

NOTHING_KW = 1e-6


class TankTask(Task):
    """What it needs follows from its level, and not from a profile."""

    job: Heating

    def __init__(self, job: Heating, horizon: Horizon) -> None:
        super().__init__(job, horizon)
        self.has_spells = False
        self.targets = at_edges(job.targets, horizon)
        self.kept: Floats = np.exp(-job.loss_per_hour * self.hours)
        """The share of the heat that outlasts each slot."""
        self._kept: list[float] = self.kept.tolist()
        self._draw_kw: Floats = np.array(job.draw_kw)
        self.first_kw: Floats = job.heater_kw * np.minimum(job.min_on_minutes / 60 / self.hours, 1)
        """The least mean power in a slot that begins a run."""
        self.unheated_kwh = self._levels(np.zeros(self.slots))[1:]
        self.most_kwh: Floats = np.maximum(self.unheated_kwh, job.capacity_kwh)

    @cached_property
    def wanted_kwh(self) -> float:
        """The most that it could take: enough to end full, and to make up for the losses of a full tank."""
        losses_kwh = self.job.capacity_kwh * self.job.loss_per_hour * self.hours.sum()
        return float(self.most_kwh[-1] - self.unheated_kwh[-1] + losses_kwh)

    @cached_property
    def range_kw(self) -> tuple[float, float]:
        """The least and the most that it draws while on."""
        return 0.0, self.job.heater_kw

    def stored_kwh(self, placement: Placement) -> Floats:
        """Return the heat at the end of each slot."""
        return self._levels(placement.power_kw)[1:]

    def unmet_kwh(self, placement: Placement) -> float:
        """Return what it lacks of its targets."""
        levels = self._levels(placement.power_kw)
        return sum(max(kwh - float(levels[edge]), 0.0) for edge, kwh in self.targets)

    def cheapest(self, window: range, per_kwh: Floats, unmet_price: float) -> Placement:
        """Meet one target after another with the slots whose heat arrives cheapest, then use those that pay."""
        power_kw = np.zeros(self.slots)
        levels = self._levels(power_kw)
        in_window = Placement.of(self.slots, window).on
        for edge, kwh, dearest in (
            *((*target, unmet_price) for target in sorted(self.targets)),
            (self.slots, np.inf, 0),
        ):
            arriving = np.maximum(np.exp(-self.job.loss_per_hour * np.abs(self._edges[edge] - self._edges[1:])), 1e-9)
            price = np.where(in_window & (np.arange(self.slots) < edge), per_kwh / (arriving if dearest else 1), np.inf)
            while levels[edge] < kwh - 1e-9 and price.min() < dearest:
                possible_kw = self._possible(power_kw, levels[1:])
                open_price = np.where(possible_kw > power_kw + NOTHING_KW, price, np.inf)
                if open_price[slot := int(open_price.argmin())] >= dearest:
                    break
                power_kw[slot] = possible_kw[slot]
                levels = self._levels(power_kw)
        return Placement(power_kw > 0, power_kw)

    def _possible(self, power_kw: Floats, stored_kwh: Floats) -> Floats:
        """Return how far each slot's power could be raised, by itself, within the tank and the rules for runs."""
        room_kwh, later_kwh = [], np.inf
        for own_kwh, kept in zip((self.most_kwh - stored_kwh)[::-1].tolist(), reversed(self._kept), strict=True):
            least_kwh = later_kwh if later_kwh < own_kwh else own_kwh  # noqa: FURB136 - a call takes three times as long
            room_kwh.append(least_kwh)
            later_kwh = least_kwh / kept if kept else np.inf
        possible_kw = np.minimum(power_kw + np.array(room_kwh)[::-1] / self.hours, self.job.heater_kw)
        around_kw = np.concatenate(([self.job.heater_kw * self.job.is_on], power_kw, [0.0]))
        before_kw = around_kw[:-2]
        least_kw = np.where(around_kw[2:] > 0, self.job.heater_kw, self.first_kw * (before_kw == 0))
        follows_an_end = (before_kw > 0) & (before_kw < self.job.heater_kw)
        return np.where((possible_kw >= least_kw) & ~follows_an_end, possible_kw, 0.0)

    def _levels(self, power_kw: Floats) -> Floats:
        level, gains_kwh = self.job.stored_kwh, ((power_kw - self._draw_kw) * self.hours).tolist()
        later = [level := level * kept + gain_kwh for kept, gain_kwh in zip(self._kept, gains_kwh, strict=True)]
        return np.array([self.job.stored_kwh, *later], float)
