"""When a search is near enough to the ideal to stop."""

from dataclasses import dataclass

from ..problem.draft import NOISE_KWH, tolerance
from .alone import unmet_for_windows_kwh
from .starts import Starts


@dataclass(frozen=True)
class Aim:
    """How far above the ideal a plan may be. The first three amounts add up."""

    share: float = 0.0
    """Of the cost."""
    kwh: float = 0.0
    """What this much energy usually costs, for the days on which the cost is near nothing."""
    tolerances: float = 0.0
    """Of what a plan may cost more than the best, and still be called optimal."""
    peak_kw: float = 0.0
    """Or else what this much more peak costs, if that is more."""
    crowded_kwh: float = 0.0
    """How much more may be unmet, where even the ideal has that much crowded out by the import limit."""

    def is_met(self, starts: Starts) -> bool:
        """Tell whether the best draft so far is near enough."""
        problem, ideal, promise = starts.problem, starts.ideal.score, starts.incumbent.promise
        if starts.incumbent.best is None:
            return False
        if promise.unmet_kwh > ideal.unmet_kwh + NOISE_KWH:
            for_windows_kwh = unmet_for_windows_kwh(problem)
            crowded_kwh = max(ideal.unmet_kwh - for_windows_kwh, 0)
            bearable_kwh = for_windows_kwh + crowded_kwh + min(crowded_kwh, self.crowded_kwh)
            ideal = ideal._replace(unmet_kwh=min(promise.unmet_kwh, bearable_kwh))
        extra_cost = self.share * abs(ideal.objective) + self.kwh * problem.site.usual_price
        extra_cost += self.tolerances * tolerance(ideal.objective)
        return promise.is_within(ideal, max(extra_cost, self.peak_kw * problem.site.peak_price))
