"""The grid connection as arrays: what a flow through it costs, and how far it breaks the limits."""

from copy import copy

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...model import MINUTE, Scenario, Tier

OVER_LIMIT_WEIGHT = 1e8
UNMET_WEIGHT = 1e4
"""Where the three priorities must be one number: how many of the dearest kWh one such kWh outweighs."""


class Site:
    """Prices, limits and uncontrolled flows. The last axis of every array is the slot."""

    def __init__(self, scenario: Scenario) -> None:
        self.hours: Floats = np.array(scenario.horizon.hours)
        self.slots = len(self.hours)
        self.import_price = np.array(scenario.import_price)
        self.export_price = np.array(scenario.export_price)
        self.idle_kw = np.subtract(scenario.base_load_kw, scenario.pv_kw)
        hybrids = [battery.hybrid for battery in scenario.batteries if battery.hybrid]
        passing_kw = np.array(scenario.pv_kw) - sum(np.maximum(np.array(h.pv_kw) - h.limit_kw, 0) for h in hybrids)
        self.unstored_kw: Floats = np.subtract(scenario.base_load_kw, passing_kw)
        """The flow at the meter without jobs or batteries. Sun beyond a hybrid inverter's limit is then lost."""
        limited = scenario.export_curtailment
        self.curtailable_kw: Floats = np.clip(passing_kw, 0, limited.most_kw if limited else np.inf)
        if not scenario.pv_curtailable and limited is None:
            self.curtailable_kw = np.zeros(self.slots)
        self.curtails_up_to_kw = -limited.above_kw if limited else np.inf
        self.import_limit_kw = np.inf if scenario.import_limit_kw is None else scenario.import_limit_kw
        self.export_limit_kw = np.inf if scenario.export_limit_kw is None else scenario.export_limit_kw
        block, peak = scenario.block_rate, scenario.peak_charge
        self.threshold_kw: Floats = np.array(block.threshold_kw) if block else np.zeros(self.slots)
        self.surcharge = np.array(block.price) - self.import_price if block else np.zeros(self.slots)
        self.has_neighbours = bool(scenario.local_import or scenario.local_export)
        self.local_import_kw, self.import_gain = _arrays(scenario.local_import, self.slots)
        self.local_export_kw, self.export_gain = _arrays(scenario.local_export, self.slots)
        self.peak_price = peak.price_per_kw if peak else 0.0
        self.paid_kw = peak.paid_kw if peak else 0.0
        self.exempt_kw: Floats = np.array(peak.exempt_kw) if peak and peak.exempt_kw else np.zeros(self.slots)
        self.intervals: Ints = np.arange(self.slots)
        """The interval over which each slot is averaged for the peak."""
        self.shares: Floats = np.ones(self.slots)
        self.drawn_kw = 0.0
        """What the first interval's mean has already."""
        if peak and (interval := peak.interval):
            step = scenario.horizon.step
            gone = (scenario.horizon.start - interval.start) // step
            self.intervals = (self.intervals + gone) // (interval.minutes * MINUTE // step)
            self.shares, self.drawn_kw = self.hours * 60 / interval.minutes, interval.drawn_kwh * 60 / interval.minutes
        self.has_long_intervals = bool(self.intervals[-1] < self.slots - 1)
        self._has_blocks = bool(self.surcharge.any())
        may_pay = np.minimum(np.minimum(self.import_price - self.import_gain, self.export_price), self.surcharge) < 0
        self._may_curtail: Mask = (self.curtailable_kw > 0) & (may_pay | (self.export_limit_kw < np.inf))
        """Elsewhere, a slot only weighs more as its flow rises."""
        prices = [self.import_price, self.export_price, self.surcharge, self.import_gain, self.export_gain]
        self.dearest = 1.0 + self.peak_price + float(np.abs(prices).max())
        self.usual_price = max(float(np.abs(self.import_price).mean()), 1e-3)
        """The scale of what is worth a search, in any currency."""

    def part(self, slots: slice | Ints) -> "Site":
        """Return the site over some of its slots."""
        part = object.__new__(Site)
        vars(part).update(
            {name: each[slots] if type(each) is np.ndarray else each for name, each in vars(self).items()}
        )
        part.slots = len(part.hours)
        return part

    def peak_kw(self, grid_kw: Floats) -> float:
        """Return the peak that is paid for with these flows."""
        means_kw = np.bincount(self.intervals, np.maximum(grid_kw - self.exempt_kw, 0) * self.shares)
        return max(self.paid_kw, float(means_kw.max()), float(means_kw[0]) + self.drawn_kw)

    def ceiling_kw(self, peak_kw: float, grid_kw: Floats | None = None) -> Floats:
        """Return what each slot may import so that no interval's mean is above a peak, whatever the others do.

        The slots of a longer interval share its room evenly or, given the flows of a plan, as that plan does.
        """
        if not self.peak_price:
            return np.full(self.slots, np.inf)
        counted_kw = np.zeros(self.slots) if grid_kw is None else np.maximum(grid_kw - self.exempt_kw, 0)
        left_kw = peak_kw - np.bincount(self.intervals, counted_kw * self.shares)
        left_kw[0] -= self.drawn_kw
        return np.asarray(
            self.exempt_kw + counted_kw + (left_kw / np.bincount(self.intervals, self.shares))[self.intervals]
        )

    def without_limits(self) -> "Site":
        """Return the site with the same prices, but no limits and no peak charge."""
        site = copy(self)
        site.import_limit_kw, site.export_limit_kw, site.peak_price = np.inf, np.inf, 0.0
        return site

    def energy_cost(self, grid_kw: Floats) -> Floats:
        """Return each slot's bill, without the peak charge."""
        bill: Floats = np.where(grid_kw > 0, self.import_price, self.export_price) * grid_kw
        if self._has_blocks:
            bill += np.maximum(grid_kw - self.threshold_kw, 0) * self.surcharge
        if self.has_neighbours:
            local_kw = np.minimum(np.maximum(grid_kw, -self.local_export_kw), self.local_import_kw)
            bill -= np.where(local_kw > 0, self.import_gain, -self.export_gain) * local_kw
        bill *= self.hours
        return bill

    def cost(self, grid_kw: Floats) -> float:
        """Return the whole bill."""
        return float(self.energy_cost(grid_kw).sum() + self.peak_price * (self.peak_kw(grid_kw) - self.paid_kw))

    def over_limit_kwh(self, grid_kw: Floats) -> Floats:
        """Return the energy beyond the limits in each slot."""
        over_kw = np.maximum(grid_kw - self.import_limit_kw, 0)
        if self.export_limit_kw < np.inf:
            over_kw += np.maximum(-self.export_limit_kw - grid_kw, 0)
        return np.asarray(self.hours * over_kw)

    def penalised_cost(self, grid_kw: Floats, peak_kw: float) -> Floats:
        """Weigh each slot alone, after the best curtailment, as if each kW above `peak_kw` set a new peak."""
        (slots,) = self._may_curtail.nonzero()
        if len(slots) == self.slots:
            return np.asarray(self._weigh(self._curtailed(grid_kw, peak_kw), peak_kw).min(axis=0))
        weight = self._weigh(grid_kw, peak_kw)
        if len(slots):
            weight[..., slots] = self.part(slots).penalised_cost(grid_kw[..., slots], peak_kw)
        return weight

    def best_curtailment(self, grid_kw: Floats) -> Floats:
        """Return the curtailment that serves each slot best without raising the peak."""
        if not self._may_curtail.any():
            return np.zeros(self.slots)
        peak_kw = self.peak_kw(grid_kw)
        options = self._curtailed(grid_kw, peak_kw)
        best = np.argmin(self._weigh(options, peak_kw), axis=0)
        return np.asarray(options[best, np.arange(self.slots)] - grid_kw)

    def corners_kw(self, peak_kw: float) -> Floats:
        """List the flows at which a slot's cost may change its slope, by corner and slot."""
        corners: list[float | Floats] = [0.0, -self.export_limit_kw, self.import_limit_kw, self.curtails_up_to_kw]
        if self._has_blocks:
            corners.append(self.threshold_kw)
        if self.peak_price:
            corners.append(peak_kw + self.exempt_kw)
        if self.has_neighbours:
            corners += [-self.local_export_kw, self.local_import_kw]
        corners_kw = np.array([corner + np.zeros(self.slots) for corner in corners if np.isfinite(corner).all()])
        return np.concatenate([corners_kw, corners_kw - self.curtailable_kw]) if self._may_curtail.any() else corners_kw

    def _curtailed(self, grid_kw: Floats, peak_kw: float) -> Floats:
        """List the flows that curtailing can make best. The cost is linear between them."""
        corners: list[float | Floats] = [-self.export_limit_kw, 0.0] if self.export_limit_kw < np.inf else [0.0]
        if self.curtails_up_to_kw > 0:
            corners += [self.threshold_kw, peak_kw + self.exempt_kw, self.import_limit_kw]
        if self.has_neighbours:
            corners += [-self.local_export_kw, self.local_import_kw]
        most_kw = np.minimum(np.maximum(self.curtails_up_to_kw, grid_kw), grid_kw + self.curtailable_kw)
        return np.array([grid_kw, *(np.minimum(np.maximum(corner, grid_kw), most_kw) for corner in corners)])

    def _weigh(self, grid_kw: Floats, peak_kw: float) -> Floats:
        weight = self.energy_cost(grid_kw)
        if self.peak_price:
            weight += self.peak_price * np.maximum(grid_kw - self.exempt_kw - peak_kw, 0)
        if min(self.import_limit_kw, self.export_limit_kw) < np.inf:
            over_kwh = self.over_limit_kwh(grid_kw)
            weight += OVER_LIMIT_WEIGHT * self.dearest * np.where(over_kwh > 1e-7, over_kwh, 0)
        return weight


def _arrays(tier: Tier | None, slots: int) -> tuple[Floats, Floats]:
    return (np.array(tier.kw), np.array(tier.gain)) if tier else (np.zeros(slots), np.zeros(slots))
