"""Cuts that show the relaxation how jobs and modes really fit under a ceiling on the import.

Under a ceiling of 3 kW, the relaxation runs a car that needs 4.1 kW at a steady 3 kW. Really it runs only while the
battery discharges, which in `auto` is at its full rating, and the battery has to be refilled in between. A dive that
learns this only slot by slot finds at the deadline that it has put off what no longer fits.

The ceiling is the import limit, or what a given peak allows. The cuts ignore the slot in which a battery runs empty,
so they guide a search, and never give a bound.
"""

import numpy as np

from ...arrays import Floats
from ..problem.storage import DISCHARGE
from .home import HomeMilp
from .linear import Linear

SLACK_KW = 1e-3
FAR_KW = 1e6


def ceiling_cuts(home: HomeMilp, peak_kw: float) -> Linear:
    """Return expressions that are at most zero, in any plan whose peak is at least `peak_kw`."""
    ceiling = _Ceiling(home, peak_kw)
    cuts = [ceiling.for_the_base_load()]
    for name, terms in home.jobs.items():
        too_big = home.most_kw(name) > ceiling.room_kw + SLACK_KW
        if too_big.any() and terms.steps_kw.columns.size:
            cuts += ceiling.for_steps(terms.steps_kw)
        if too_big.any() and terms.on is not None and terms.adjustable_kw is not None:
            cuts += ceiling.for_an_adjustable_job(terms.power_kw, terms.on, home.most_kw(name))
    return Linear.stacked(cuts)


class _Ceiling:
    def __init__(self, home: HomeMilp, peak_kw: float) -> None:
        site, grid, batteries = home.problem.site, home.grid, home.problem.batteries
        self._load_kw, self._given_kw, self._taken_kw = home.least_load_kw, home.given_kw, home.taken_kw
        self._most_taken_kw = sum(each.battery.charge_kw for each in batteries)
        self._ceiling_kw = np.full(site.slots, site.import_limit_kw)
        self._breach_kw = grid.over_limit
        """How much more than the ceiling a solution lets itself import."""
        if grid.peak is not None:
            by_peak_kw = site.exempt_kw + (peak_kw - site.drawn_kw * (site.intervals == 0)) / site.shares
            rise_kw = (
                grid.peak.new_kw.repeat(site.slots) + grid.peak.above_kw[site.intervals] + (site.paid_kw - peak_kw)
            )
            self._breach_kw += (rise_kw * (1 / site.shares)).where(by_peak_kw < self._ceiling_kw)
            self._ceiling_kw = np.minimum(self._ceiling_kw, by_peak_kw)
        self.room_kw = np.clip(self._ceiling_kw - self._load_kw, 0, FAR_KW)

        self._most_help_kw = sum((each.discharge_kw for each in batteries), np.zeros(site.slots))
        self._least_help_kw = np.zeros(site.slots)
        """What the batteries give once they give anything, if the home draws that much."""
        if batteries and not any(each.has_mode(DISCHARGE) and not each.battery.fixed_power for each in batteries):
            self._least_help_kw = np.min([each.discharge_kw for each in batteries], axis=0)

    def for_the_base_load(self) -> Linear:
        """Where the home is above the ceiling by itself, a battery covers it."""
        lacking_kw = self._load_kw - self._ceiling_kw
        given_kw = np.minimum(self._load_kw, self._least_help_kw)
        lift = given_kw / np.maximum(lacking_kw, SLACK_KW)
        slots = (lacking_kw > SLACK_KW) & (lift > 1)
        lift = (given_kw + self._most_taken_kw) / np.maximum(lacking_kw, SLACK_KW)
        cuts: Linear = self._taken_kw - self._given_kw + given_kw - self._breach_kw * lift
        return cuts[slots]

    def for_steps(self, steps_kw: Linear) -> list[Linear]:
        """Where a step does not fit the room, a battery gives what it lacks, or all that its modes make it give."""
        too_big = steps_kw.weights > self.room_kw[steps_kw.rows] + SLACK_KW
        slots, columns, kw = steps_kw.rows[too_big], steps_kw.columns[too_big], steps_kw.weights[too_big]
        lacking_kw = kw - self.room_kw[slots]
        given_kw = np.maximum(np.minimum(kw + self._load_kw[slots], self._least_help_kw[slots]), lacking_kw)
        # A ceiling that rises by what the step lacks lifts the cut altogether.
        lift = np.zeros(len(steps_kw))
        np.maximum.at(lift, slots, given_kw / lacking_kw)
        needed_kw = Linear(slots, columns, given_kw, np.zeros(len(steps_kw)))
        cuts = [(needed_kw - self._given_kw - self._breach_kw * lift)[lift > 0]]
        if self._least_help_kw.any():
            lift = np.zeros(len(steps_kw))
            np.maximum.at(lift, slots, self._most_taken_kw / lacking_kw)
            helped = Linear(slots, columns, np.ones(len(slots)), np.zeros(len(steps_kw)))
            cuts.append((self._taken_kw - (1.0 - helped) * self._most_taken_kw - self._breach_kw * lift)[lift > 0])
        return cuts

    def for_an_adjustable_job(self, power_kw: Linear, on: Linear, most_kw: Floats) -> list[Linear]:
        """For the share of a slot that a job is on, it has only the room, and what the batteries can give meanwhile."""
        beyond_kw = power_kw - on * self.room_kw - self._breach_kw
        return [
            (beyond_kw - self._given_kw)[(most_kw > self.room_kw) & (self._most_help_kw > 0)],
            (beyond_kw - on * self._most_help_kw)[most_kw > self.room_kw + self._most_help_kw],
        ]
