"""The grid connection: the power balance, curtailment, limits, the block rate, neighbours and the peak charge."""

from collections.abc import Sequence

import numpy as np

from ..problem.site import Site
from .disjunction import Disjunction
from .linear import Linear
from .program import Goal, Program
from .terms import Flow, GridTerms, PeakTerms

RATHER_NOT_CURTAIL = 1e-6


def add_connection(program: Program, site: Site, flows: Sequence[Flow]) -> GridTerms:
    """Balance the flows against the grid and charge for that."""
    curtails_only_exports = bool(np.isfinite(site.curtails_up_to_kw))
    darkest_kw = site.idle_kw if curtails_only_exports else site.idle_kw + site.curtailable_kw
    most_in_kw = np.maximum(darkest_kw + sum(flow.most_drawn_kw for flow in flows), 0)
    most_out_kw = np.maximum(sum(flow.most_exported_kw for flow in flows) - site.idle_kw, 0)
    bought = program.variables(site.slots, upper=most_in_kw)
    sold = program.variables(site.slots, upper=most_out_kw)
    curtailed = program.variables(site.slots, upper=site.curtailable_kw)
    program.equal(bought - sold, sum((flow.power_kw for flow in flows), curtailed + site.idle_kw))
    energy = bought * site.import_price - sold * site.export_price + curtailed * RATHER_NOT_CURTAIL
    program.minimise(Goal.COST, energy * site.hours)

    lowest_import_price = site.import_price - site.import_gain + np.minimum(site.surcharge, 0)
    pays_to_do_both = site.export_price + site.export_gain > lowest_import_price
    if pays_to_do_both.any():
        program.disjunctions.append(Disjunction.not_both(bought, sold))
        program.share_the_slot(bought, sold, pays_to_do_both)
    if curtails_only_exports and site.curtailable_kw.any():
        program.at_most(sold + curtailed, most_out_kw)
        program.disjunctions.append(Disjunction([[curtailed], [bought, -site.curtails_up_to_kw - sold]]))
        program.share_the_slot(bought, curtailed, lowest_import_price < 0)

    _add_neighbours(program, site, bought, sold)
    _add_limit(program, site, sold, site.export_limit_kw)
    return GridTerms(
        bought,
        sold,
        curtailed,
        over_limit=_add_limit(program, site, bought, site.import_limit_kw),
        in_upper_block=_add_block_rate(program, site, bought),
        peak=_add_peak_charge(program, site, bought),
    )


def _add_neighbours(program: Program, site: Site, bought: Linear, sold: Linear) -> None:
    tiers = ((bought, site.local_import_kw, site.import_gain), (sold, site.local_export_kw, site.export_gain))
    for flow_kw, most_kw, gain in tiers:
        pays = gain * most_kw > 0
        if pays.any():
            local = program.variables(int(pays.sum()), upper=most_kw[pays])
            program.at_most(local, flow_kw[pays])
            program.minimise(Goal.COST, local * (-gain * site.hours)[pays])


def _add_limit(program: Program, site: Site, flow_kw: Linear, limit_kw: float) -> Linear:
    """Count what a flow has beyond a limit, and return that."""
    slots = np.flatnonzero(program.most(flow_kw) > limit_kw)
    if not slots.size:
        return Linear.constant(np.zeros(site.slots))
    over_kw = program.excess(flow_kw[slots], limit_kw).scatter(site.slots, slots)
    program.minimise(Goal.OVER_LIMIT, over_kw * site.hours)
    return over_kw


def _add_block_rate(program: Program, site: Site, bought: Linear) -> Linear | None:
    if not site.surcharge.any():
        return None
    if (site.surcharge < 0).any():
        # A cheaper upper block would be filled first, unless the lower one has to be full.
        above = program.variables(site.slots, upper=np.maximum(program.most(bought) - site.threshold_kw, 0))
        room = program.variables(site.slots, upper=site.threshold_kw)
        program.equal(bought, above - room + site.threshold_kw)
        program.disjunctions.append(Disjunction.not_both(above, room))
    else:
        above = program.excess(bought, site.threshold_kw)
    program.minimise(Goal.COST, above * (site.surcharge * site.hours))
    return above


def _add_peak_charge(program: Program, site: Site, bought: Linear) -> PeakTerms | None:
    if not site.peak_price:
        return None
    new_peak, intervals = program.variables(1), int(site.intervals[-1]) + 1
    counted = program.excess(bought, site.exempt_kw) if site.exempt_kw.any() else bought
    means_kw = counted.scatter(intervals, site.intervals, factors=site.shares)
    drawn_kw = site.drawn_kw * (np.arange(intervals) == 0)
    above_kw = program.variables(intervals, upper=0.0)
    program.at_most(means_kw + drawn_kw - above_kw, new_peak.repeat(intervals) + site.paid_kw)
    program.minimise(Goal.COST, (new_peak + above_kw.sum()) * site.peak_price)
    return PeakTerms(new_peak, above_kw)
