"""What the outcome of one slot costs, in money and in shortfalls."""

import numpy as np

from ...arrays import Floats
from ..problem.problem import SlotProblem
from .fleet import SlotOutcome

FAR_KW = 1e6
NOISE_KW = 1e-6


class SlotCosts:
    """Prices outcomes under a ceiling, which is the most that each slot may import without a new peak."""

    def __init__(self, problem: SlotProblem, ceiling_kw: Floats) -> None:
        self._site = site = problem.site
        self._batteries = problem.batteries
        self._ceiling_kw = ceiling_kw
        # The bill is linear between a few flows, so one interpolation prices a slot, with its curtailment.
        far_kw = np.full((1, site.slots), FAR_KW)
        flows_kw = np.sort(np.concatenate([-far_kw, site.corners_kw(np.inf), far_kw]), axis=0)
        # Export beyond the limit earns nothing.
        bills = site.without_limits().penalised_cost(np.maximum(flows_kw, -site.export_limit_kw), np.inf)
        self._flows_kw, self._bills = flows_kw.T.copy(), bills.T.copy()
        self._targets: dict[int, list[tuple[int, float]]] = {}
        """The battery and its level, by the slot after which it should have that."""
        for index, storage in enumerate(self._batteries):
            for edge, kwh in storage.targets:
                if kwh > 0:
                    self._targets.setdefault(edge - 1, []).append((index, kwh))

    def money(self, slot: int, outcome: SlotOutcome) -> Floats:
        """Return the bill and the wear. After the last slot, what is left in the batteries counts too."""
        cost = np.interp(outcome.grid_kw, self._flows_kw[slot], self._bills[slot])
        for storage, power_kw, after_kwh in zip(self._batteries, outcome.powers_kw, outcome.after_kwh, strict=True):
            if storage.battery.wear_per_kwh:
                cost += np.maximum(power_kw, 0) * (storage.battery.wear_per_kwh * storage.hours[slot])
            if slot == self._site.slots - 1:
                cost -= after_kwh * storage.battery.end_value_per_kwh
        return np.asarray(cost)

    def over_limit_kwh(self, slot: int, grid_kw: Floats) -> Floats | float:
        """Return the energy beyond the limits that no curtailment prevents."""
        site, over_kw = self._site, 0.0
        if site.import_limit_kw < np.inf:
            over_kw = over_kw + np.maximum(grid_kw - (site.import_limit_kw + NOISE_KW), 0)
        if site.export_limit_kw < np.inf:
            most_out_kw = site.export_limit_kw + site.curtailable_kw[slot]
            over_kw = over_kw + np.maximum(-(most_out_kw + NOISE_KW) - grid_kw, 0)
        return over_kw * float(site.hours[slot])

    def over_ceiling_kw(self, slot: int, grid_kw: Floats) -> Floats | float:
        """Return the import that would raise the peak."""
        if not self._site.peak_price:
            return 0.0
        return np.maximum(grid_kw - float(self._ceiling_kw[slot] + NOISE_KW), 0.0)

    def unmet_kwh(self, slot: int, outcome: SlotOutcome) -> Floats | float:
        """Return what the batteries lack of the targets that are due after a slot."""
        unmet_kwh: Floats | float = 0.0
        for index, kwh in self._targets.get(slot, ()):
            unmet_kwh = unmet_kwh + np.maximum(kwh - 1e-7 - outcome.after_kwh[index], 0)
        return unmet_kwh
