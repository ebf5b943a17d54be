"""What given orders come to."""

from collections.abc import Mapping

import numpy as np

from ..problem.draft import Draft, Placement
from ..problem.problem import SlotProblem
from .fleet import Fleet
from .options import OrderOptions, Wish


def replayed(problem: SlotProblem, jobs: Mapping[str, Placement], wish: Wish) -> Draft:
    """Return the draft in which the batteries carry out a wish, as far as each has the modes for it."""
    options = OrderOptions(problem.batteries, [wish], jobs)
    fleet, load_kw = Fleet(options), problem.load_kw(problem.resting(jobs))
    levels_kwh = np.array([[each.battery.stored_kwh] for each in problem.batteries])
    powers_kw = []
    for slot in range(problem.site.slots):
        outcome = fleet.run(slot, levels_kwh, load_kw[slot])
        powers_kw.append(np.ravel(outcome.powers_kw))
        levels_kwh = np.reshape(outcome.after_kwh, levels_kwh.shape)
    return problem.ordered(jobs, np.transpose(powers_kw), options.chosen([0] * problem.site.slots))
