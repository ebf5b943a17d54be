"""A home's relaxation, and the dives that the methods make in it."""

from collections.abc import Mapping, Sequence
from time import monotonic

import numpy as np

from ...arrays import Floats, Mask
from ..milp.ceiling import ceiling_cuts
from ..milp.highs import Node, OutOfTimeError, Relaxation
from ..milp.home import HomeMilp
from ..milp.neighbourhoods import pinned, within
from ..problem.draft import Draft, Placement
from ..problem.problem import SlotProblem
from .diving import Decision, broken_rules, dive, roundings

SMALL_KWH = 0.06
"""A dive does not look for a better answer to a decision that costs less than this much energy usually does."""
NOISE_KW = 1e-4


class RelaxedHome:
    """The programme of a problem, with one solver that all of its dives share."""

    def __init__(self, problem: SlotProblem, deadline: float) -> None:
        if monotonic() >= deadline:
            raise OutOfTimeError
        self.problem, self.milp = problem, HomeMilp(problem)
        self.relaxation = Relaxation(self.milp.program, problem.site.dearest, deadline)
        self._small_cost = SMALL_KWH * problem.site.usual_price

    def root(self) -> Node | None:
        """Return the best solution of the relaxation, whose score no plan can beat."""
        self.relaxation.set_cuts()
        return self.relaxation.solve(self.relaxation.bounds)

    def held_at(self, peak_kw: float) -> Node | None:
        """Solve with the cuts of the import limit and of a peak. The cuts stay for the dive that follows.

        The peak is held, and each interval that goes above it is charged by itself. A dive that could raise the peak
        would do so for one job, and then place all the others carelessly.
        """
        bounds, peak = self.relaxation.bounds.copy(), self.milp.grid.peak
        if peak is not None:
            new_kw = peak_kw - self.problem.site.paid_kw
            bounds.lower[peak.new_kw.columns] = bounds.upper[peak.new_kw.columns] = new_kw
            bounds.upper[peak.above_kw.columns] = np.inf
        self.relaxation.set_cuts(ceiling_cuts(self.milp, peak_kw))
        return self.relaxation.solve(bounds)

    def dispatched(self, jobs: Mapping[str, Placement]) -> Draft | None:
        """Keep some jobs to their slots, and set all else around them, (5.14)."""
        self.relaxation.set_cuts()
        return self.dive(self.relaxation.solve(pinned(self.milp, self.relaxation.bounds, jobs)))

    def kept_to(self, slots: Mapping[str, Mask]) -> Draft | None:
        """Let some jobs use any of some slots, and set all else around them."""
        self.relaxation.set_cuts()
        return self.dive(self.relaxation.solve(within(self.milp, self.relaxation.bounds, slots)))

    def dive(self, node: Node | None) -> Draft | None:
        """Return a draft whose jobs are whole, and that keeps every rule but the batteries' modes."""

        def open_decisions(node: Node) -> Sequence[Decision]:
            return roundings(self.milp.binaries.values(), node.x) or broken_rules(self.milp.program.disjunctions, node)

        node = dive(self.relaxation, node, open_decisions, self._small_cost)
        return None if node is None else self.milp.draft(node.x)

    def dive_without(self, node: Node | None, flexible: str | None) -> Draft | None:
        """Return a guide in which all jobs but a flexible one are whole, and need no help that modes cannot give."""
        binaries = [columns for name, columns in self.milp.binaries.items() if name != flexible]

        def open_decisions(node: Node) -> Sequence[Decision]:
            needs_help = self._room_kw(node, without=flexible) < -NOISE_KW
            return broken_rules(self.milp.regimes.values(), node, needs_help) or roundings(binaries, node.x)

        node = dive(self.relaxation, node, open_decisions, self._small_cost)
        return None if node is None else self.milp.guide(node.x)

    def peak_kw(self, node: Node) -> float:
        """Return the peak that a solution pays for, which is infinite without a peak charge."""
        peak = self.milp.grid.peak
        if peak is None:
            return np.inf
        return self.problem.site.paid_kw + float(peak.new_kw.at(node.x)[0])

    def keeps_its_peak(self, node: Node) -> bool:
        """Tell whether no interval of a solution goes above the peak that is held."""
        peak = self.milp.grid.peak
        return peak is None or bool(peak.above_kw.at(node.x).max() < NOISE_KW)

    def leans_on_batteries(self, node: Node) -> bool:
        """Tell whether a solution keeps its peak or the import limit only because the batteries discharge."""
        return bool((self._room_kw(node) - self.milp.taken_kw.at(node.x) < -NOISE_KW).any())

    def _room_kw(self, node: Node, without: str | None = None) -> Floats:
        """Return what the jobs of a solution leave of its peak and of the import limit."""
        site, milp = self.problem.site, self.milp
        ceiling_kw = np.minimum(site.ceiling_kw(self.peak_kw(node), milp.grid.bought.at(node.x)), site.import_limit_kw)
        jobs_kw = sum(terms.power_kw.at(node.x) for name, terms in milp.jobs.items() if name != without)
        return np.asarray(ceiling_kw - site.idle_kw - jobs_kw)
