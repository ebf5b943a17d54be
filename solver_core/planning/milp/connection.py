"""The grid connection: the power balance, curtailment, limits, the block rate, neighbours and the peak charge."""

from collections.abc import Sequence

import numpy as np

from ..site import Site
from .flows import Flow, GridTerms
from .program import TIGHT, Either, Goal, Program

RATHER_NOT_CURTAIL = 1e-6


def add_connection(program: Program, site: Site, flows: Sequence[Flow]) -> GridTerms:
    """Balance the flows against the grid and charge for that."""
    most_in = np.maximum(site.idle_kw + site.curtailable_kw + sum(flow.most_drawn_kw for flow in flows), 0)
    most_out = np.maximum(sum(flow.most_fed_kw for flow in flows) - site.idle_kw, 0)
    bought = program.variables(site.slots, upper=most_in)
    sold = program.variables(site.slots, upper=most_out)
    curtailed = program.variables(site.slots, upper=site.curtailable_kw)
    program.equal(bought - sold, sum((flow.power_kw for flow in flows), curtailed + site.idle_kw))

    energy = bought * site.import_price - sold * site.export_price + curtailed * RATHER_NOT_CURTAIL
    program.minimise(Goal.COST, energy * site.hours)
    tiers = ((bought, site.local_import_kw, site.import_gain), (sold, site.local_export_kw, site.export_gain))
    for flow_kw, most_kw, gain in tiers:
        if (pays := gain * most_kw > 0).any():
            local = program.variables(int(pays.sum()), upper=most_kw[pays])
            program.at_most(local, flow_kw[pays])
            program.minimise(Goal.COST, local * (-gain * site.hours)[pays])
    if (
        site.export_price + site.export_gain > site.import_price - site.import_gain + np.minimum(site.surcharge, 0)
    ).any():
        program.eithers.append(Either((bought, sold)))
    if np.isfinite(site.curtails_up_to_kw) and site.curtailable_kw.any():
        too_little_sold = program.excess(bought - sold, site.curtails_up_to_kw, most_in - site.curtails_up_to_kw)
        program.minimise(Goal.COST, too_little_sold * TIGHT)
        program.eithers.append(Either((curtailed, too_little_sold)))

    for flow_kw, most_kw, limit_kw in ((bought, most_in, site.import_limit_kw), (sold, most_out, site.export_limit_kw)):
        if (tight := most_kw > limit_kw).any():
            program.minimise(Goal.OVER_LIMIT, program.excess(flow_kw[tight], limit_kw) * site.hours[tight])

    above = None
    if (site.surcharge < 0).any():
        # A cheaper upper block would be filled first, unless the lower one has to be full.
        above = program.variables(site.slots, upper=np.maximum(most_in - site.threshold_kw, 0))
        room = program.variables(site.slots, upper=site.threshold_kw)
        program.equal(bought, above - room + site.threshold_kw)
        program.eithers.append(Either((above, room)))
    elif site.surcharge.any():
        above = program.excess(bought, site.threshold_kw)
    if above is not None:
        program.minimise(Goal.COST, above * (site.surcharge * site.hours))

    if site.peak_price:
        new_peak, count = program.variables(1), int(site.intervals[-1]) + 1
        counted = program.excess(bought, site.exempt_kw) if site.exempt_kw.any() else bought
        means = counted.scatter(count, site.intervals, factors=site.shares) + site.drawn_kw * (np.arange(count) == 0)
        program.at_most(means, new_peak.repeat(count) + site.paid_kw)
        program.minimise(Goal.COST, new_peak * site.peak_price)
    return GridTerms(bought, sold, curtailed, above)
