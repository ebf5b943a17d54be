"""Simulated annealing, for packing many on-or-off jobs under a threshold.

Sweeps stop where no one job can move for the better, and HiGHS takes seconds to get further. Here each job draws its
place at random, ever more strictly by its cost. Many chains run side by side, which numpy does at little extra cost.
"""

from itertools import chain, takewhile
from time import monotonic

import numpy as np

from ..model import Interruptible, Uninterruptible
from .arrays import Floats, Ints
from .backdrop import Backdrop
from .problem import Draft, Problem
from .task import Placement, Task

CHAINS = 24
SWEEPS = 60
HOT, COLD = 0.15, 0.004
"""The first and the last temperature, as shares of what a job's energy in one slot usually costs."""
LEVELS = 1024
"""A slot's cost is looked up for this many loads, up to that of all jobs together."""


def can_anneal(task: Task) -> bool:
    """Tell whether a job fits its window, and has no rule that ties one of its choices to another."""
    if task.is_linked or task.has_spells or not isinstance(task.job, Uninterruptible | Interruptible):
        return False
    is_level = isinstance(task.job, Uninterruptible) or not np.ptp(task.shapes[0].power_kw)
    return is_level and task.wanted_kwh > 0 and task.length <= len(_whole_slots(task))


def anneal(problem: Problem, draft: Draft, deadline: float) -> dict[str, Placement]:
    """Return a draft's jobs with new places for those that can be annealed.

    The same draft gives the same places, unless `deadline` on the monotonic clock cuts the cooling short.
    """
    tasks = {name: task for name, task in problem.tasks.items() if can_anneal(task)}
    site, with_them_kw = problem.site, problem.grid_kw(draft) - draft.curtailed_kw
    others_kw = with_them_kw - sum(draft.jobs[name].power_kw for name in tasks)
    unit_kw = sum(task.range_kw[1] for task in tasks.values()) / LEVELS
    loads_kw = unit_kw * np.arange(LEVELS + len(tasks))[:, np.newaxis]
    costs = Backdrop(site, others_kw, site.peak_kw(with_them_kw)).added(loads_kw).T.ravel()

    # For each chain and slot, the place of its present load among those costs.
    places = np.tile(np.arange(site.slots) * len(loads_kw), (CHAINS, 1))
    jobs = {name: _Job(task, unit_kw) for name, task in tasks.items()}
    usual_kwh = np.mean([task.wanted_kwh / task.length for task in tasks.values()])
    luck = np.random.default_rng(0)
    cooling = np.geomspace(HOT, COLD, SWEEPS) * usual_kwh * np.abs(site.import_price).mean()
    for heat in chain(takewhile(lambda _: monotonic() < deadline, cooling), (0.0, 0.0)):
        noise = heat * np.log(luck.standard_exponential((len(jobs), *places.shape)))
        for job, own_noise in zip(jobs.values(), noise, strict=True):
            job.move(places, costs, own_noise)

    best = int((costs[places].sum(axis=1) + sum(job.nudges for job in jobs.values())).argmin())
    return {**draft.jobs, **{name: job.placement(best) for name, job in jobs.items()}}


class _Job:
    """One job's slots in each chain."""

    def __init__(self, task: Task, unit_kw: float) -> None:
        self._task, self._window = task, _whole_slots(task)
        self._units: Ints = np.round(task.shapes[0].power_kw / unit_kw).astype(np.intp)
        self._slots: Ints | None = None
        self.nudges: Floats = np.zeros(CHAINS)

    def move(self, places: Ints, costs: Floats, noise: Floats) -> None:
        """Take the job out of each chain, and put it back where its cost plus the noise is least."""
        task, window, length, chains = self._task, self._window, len(self._units), np.arange(CHAINS)[:, np.newaxis]
        if self._slots is not None:
            places[chains, self._slots] -= self._units
        own = places[:, window.start : window.stop]
        now = costs[own]
        if isinstance(task.job, Uninterruptible):
            count = len(window) - length + 1
            steps = ((np.s_[:, step : step + count], units) for step, units in enumerate(self._units.tolist()))
            nudges = task.reluctance[window.start :][:count] * task.wanted_kwh
            chosen = sum((costs[own[at] + units] - now[at] for at, units in steps), nudges + noise[:, :count]).argmin(1)
            self._slots, self.nudges = window.start + chosen[:, np.newaxis] + np.arange(length), nudges[chosen]
        else:
            nudges = task.reluctance[window.start : window.stop] * (task.wanted_kwh / length)
            rating = costs[own + self._units[0]] - now + nudges + noise[:, : len(window)]
            chosen = rating.argpartition(length - 1)[:, :length]
            self._slots, self.nudges = window.start + chosen, nudges[chosen].sum(axis=1)
        places[chains, self._slots] += self._units

    def placement(self, number: int) -> Placement:
        """Return where one chain has the job."""
        assert self._slots is not None
        return Placement.of(self._task.slots, self._slots[number], self._task.shapes[0].power_kw)


def _whole_slots(task: Task) -> range:
    return range(max(task.window.start, task.first_whole_slot), task.window.stop)
