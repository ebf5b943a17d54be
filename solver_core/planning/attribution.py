"""Shares out each slot's bill, so that a run can be told what it costs.

The consumers are stacked: the rest of the home takes the sun first, then the jobs, then a battery that charges. Each
layer pays what it adds to the bill. So spare sun costs the export that is given up, and all else the import price.
What a battery supplies is left out, because that energy was paid for when it was stored, and is not free.
"""

import numpy as np

from ..arrays import Floats
from .problem.site import Site

PROBE_KW = 1e-3
"""A slot in which a layer draws nothing is priced as if it drew this much."""


def job_price(site: Site, jobs_kw: Floats) -> Floats:
    """Return what a kWh costs any job in each slot, when all of them together draw `jobs_kw`."""
    jobs_kw = np.maximum(jobs_kw, PROBE_KW)
    return _added_cost(site, site.unstored_kw, jobs_kw) / (jobs_kw * site.hours)


def charging_price(site: Site, jobs_kw: Floats, charging_kw: Floats) -> Floats:
    """Return what a kWh into the batteries costs in each slot. Sun that a hybrid inverter cannot pass is free."""
    charging_kw = np.maximum(charging_kw, PROBE_KW)
    clipped_kw = site.unstored_kw - site.idle_kw
    paid_kw = np.maximum(charging_kw - clipped_kw, 0)
    return _added_cost(site, site.unstored_kw + jobs_kw, paid_kw) / (charging_kw * site.hours)


def _added_cost(site: Site, below_kw: Floats, layer_kw: Floats) -> Floats:
    return _bill(site, below_kw + layer_kw) - _bill(site, below_kw)


def _bill(site: Site, grid_kw: Floats) -> Floats:
    return site.energy_cost(grid_kw + site.best_curtailment(grid_kw))
