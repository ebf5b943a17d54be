"""Parts of the programme that can be searched quickly. Each narrows the bounds of some jobs' binaries."""

from collections.abc import Mapping

import numpy as np

from ...arrays import Floats, Mask
from ..problem.draft import Draft, Placement
from .home import HomeMilp
from .program import Bounds


def within(home: HomeMilp, bounds: Bounds, slots: Mapping[str, Mask]) -> Bounds:
    """Keep some jobs off outside some slots."""
    bounds = bounds.copy()
    for name, is_allowed in slots.items():
        if (on := home.jobs[name].on) is not None:
            bounds.upper[on.columns[~is_allowed[on.rows]]] = 0.0
    return bounds


def pinned(home: HomeMilp, bounds: Bounds, jobs: Mapping[str, Placement]) -> Bounds:
    """Keep some jobs to just their slots. Those that can adjust their power still may."""
    bounds = within(home, bounds, {name: placement.on for name, placement in jobs.items()})
    for name in jobs:
        if (on := home.jobs[name].on) is not None:
            is_open = bounds.upper[on.columns] > 0
            is_the_only_way = np.bincount(on.rows, is_open)[on.rows] == 1
            bounds.lower[on.columns[is_open & is_the_only_way]] = 1.0
    return bounds


def nearby(home: HomeMilp, bounds: Bounds, relaxed: Floats, draft: Draft) -> Bounds:
    """Keep each job off wherever neither the relaxation nor a draft has it within a slot."""
    slots = {}
    for name, terms in home.jobs.items():
        is_used = (terms.power_kw.at(relaxed) > 1e-4) | draft.jobs[name].on
        slots[name] = np.convolve(is_used, np.ones(3))[1:-1] > 0
    return within(home, bounds, slots)


def undecided(home: HomeMilp, bounds: Bounds, relaxed: Floats, draft: Draft) -> Bounds:
    """Keep on what the relaxation has wholly on, and stay nearby with the rest: a relaxation-induced neighbourhood."""
    bounds = nearby(home, bounds, relaxed, draft)
    for columns in home.binaries.values():
        whole = columns[relaxed[columns] > 0.999]
        bounds.lower[whole] = bounds.upper[whole]
    return bounds
