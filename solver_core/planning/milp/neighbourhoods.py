"""Parts of the programme that HiGHS can search quickly. Each gives values to some binaries, and NaN to the rest."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats
from ..problem import Draft
from ..task import Placement
from .household import Household


def placed(household: Household, jobs: Mapping[str, Placement]) -> Floats:
    """Keep some jobs to their slots."""
    fixed = np.full(len(household.program.lower), np.nan)
    for name, placement in jobs.items():
        if (on := household.jobs[name].on) is not None:
            fixed[on.columns[~placement.on[on.rows]]] = 0.0
            is_open = np.isnan(fixed[on.columns])
            is_alone = np.bincount(on.rows, is_open)[on.rows] == 1
            fixed[on.columns[is_open & is_alone]] = 1.0
    return fixed


def nearby(household: Household, relaxed: Floats, draft: Draft) -> Floats:
    """Keep each job off wherever neither the relaxation nor a draft has it within a slot."""
    fixed = np.full(len(household.program.lower), np.nan)
    for name, terms in household.jobs.items():
        if terms.on is not None:
            used = (terms.power_kw.at(relaxed) > 1e-4) | draft.jobs[name].on
            near = np.convolve(used, np.ones(3))[1:-1] > 0
            fixed[terms.on.columns[~near[terms.on.rows]]] = 0.0
    return fixed


def undecided(household: Household, relaxed: Floats, draft: Draft) -> Floats:
    """Keep on what the relaxation has wholly on, and stay nearby with the rest."""
    fixed = nearby(household, relaxed, draft)
    for terms in household.jobs.values():
        if terms.on is not None:
            fixed[terms.on.columns[relaxed[terms.on.columns] > 0.999]] = 1.0
    return fixed
