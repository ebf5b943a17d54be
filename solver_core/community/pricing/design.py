"""A tariff's design from first to last: guess, search, choose, hold the bill, and judge on other days."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...model import ScenarioError
from ..tariff import Tariff
from .billing import levelled
from .bounds import TariffBounds
from .guesses import first_guesses, perturbation
from .outcome import TariffOutcome, standard_error
from .rates import rates_of, tariff_of
from .search import TUNINGS, DesignMethod, Search
from .shards import CommunitySample, RandomStream
from .simulator import Simulator

STRETCHES = 10
"""The search is cut into this many, and each offers the mean of its rates to choose from."""
SHORTEST_STRETCH = 5
HOME_DAYS, DAYS_A_STEP, FEWEST_DAYS, MOST_DAYS = 5000, 5, 4, 200
"""Limits to the days on which candidates are compared. A short search gets a short choice."""
BILL_MARGIN, BILL_ERRORS = 0.005, 4.0
"""The bill is aimed below today's by this share, and by this many standard errors, so that it holds on other days."""
LEVELLINGS = 12

Report = Callable[[int, int, float], None]
"""Is told the steps that are done, the steps in all, and the PAR that the last one measured."""


@dataclass(frozen=True)
class Design:
    """A designed tariff, and how it came about."""

    tariff: Tariff
    first_guess: Tariff
    steps: int
    course: tuple[tuple[int, float], ...]
    """The PAR of each candidate on the days of the choice, after how many steps."""


def design_tariff(
    simulator: Simulator,
    today: Tariff,
    bounds: TariffBounds,
    method: DesignMethod = DesignMethod.FDPS,
    steps: int | None = None,
    report: Report = lambda _done, _total, _par: None,
) -> Design:
    """Return the flattest tariff that was found, at a mean bill just below that of homes that schedule under today's.

    Raise a `ScenarioError` if no tariff within the bounds has such a bill.
    """
    steps = TUNINGS[method].steps if steps is None else steps
    choice = _Candidates(simulator, rates_of(today), bounds, steps)
    uncontrolled = simulator.uncontrolled(rates_of(today), choice.days)
    guesses = simulator.compare(first_guesses(uncontrolled, bounds), choice.days, np.ones(simulator.statistics.slots))
    guess = choice.offer(0, levelled(min(guesses, key=lambda each: each.par), choice.before.bill, bounds))

    search = Search(simulator, bounds, choice.before.bill, perturbation(uncontrolled, bounds), method)
    every, stretch = max(-(-steps // STRETCHES), SHORTEST_STRETCH), []
    for done, (rates, par) in enumerate(search.run(guess.rates, steps), 1):
        stretch.append(rates)
        if done % every == 0 or done == steps:
            choice.offer(done, np.mean(stretch, axis=0))
            stretch = []
        report(done, steps, par)
    course = tuple((done, each.par) for done, each in choice.candidates.items())
    return Design(tariff_of(choice.best().rates), tariff_of(guess.rates), steps, course)


class _Candidates:
    """The candidates, each at today's bill and on the same days, which are not those of any step."""

    def __init__(self, simulator: Simulator, today: Floats, bounds: TariffBounds, steps: int) -> None:
        self._simulator, self._bounds = simulator, bounds
        days = min(HOME_DAYS // simulator.statistics.homes, DAYS_A_STEP * steps, MOST_DAYS)
        self.days = CommunitySample(RandomStream.CHOICE, max(days, FEWEST_DAYS))
        self.before = simulator.scheduled(today, self.days)
        self._cheapest = simulator.scheduled(bounds.cheapest, self.days)
        self.candidates: dict[int, TariffOutcome] = {}
        if not self._cheapest.costs_no_more_than(self.before):
            bills = f"{self._cheapest.bill:.4g} a day, which is above today's {self.before.bill:.4g}"
            raise ScenarioError("bounds", f"even at the lowest prices that they allow, the mean bill is {bills}")

    def offer(self, steps: int, rates: Floats) -> TariffOutcome:
        """Add the rates that some steps have reached."""
        self.candidates[steps] = self._at_bill(rates)
        return self.candidates[steps]

    def best(self) -> TariffOutcome:
        """Return the flattest candidate, or today's tariff if that is within the bounds and none beats it."""
        outcomes = list(self.candidates.values())
        if np.array_equal(self._bounds.rounded(self.before.rates), self.before.rates):
            outcomes.insert(0, self.before)
        return min(outcomes, key=self._worse_par)

    def _worse_par(self, outcome: TariffOutcome) -> float:
        """Keep a tariff from winning by a quirk of θ, which real homes do not have: try it with weights of 1 too."""
        (unweighted,) = self._simulator.compare(outcome.rates[None], self.days, np.ones(outcome.rates.shape[1]))
        return max(outcome.par, unweighted.par)

    def _at_bill(self, rates: Floats) -> TariffOutcome:
        """Round and level some rates until their measured bill is safely below today's, and not far below."""
        margin, held = BILL_MARGIN * abs(self.before.bill), self._cheapest
        for attempt in range(LEVELLINGS):
            outcome = self._simulator.scheduled(self._bounds.rounded(rates), self.days)
            most = self.before.bill - BILL_ERRORS * standard_error(outcome.bills - self.before.bills)
            if outcome.bill <= most - margin / 2:
                held = outcome
                if attempt or outcome.bill >= most - 2 * margin:
                    break
            rates = levelled(outcome, most - margin, self._bounds)
            if np.array_equal(self._bounds.rounded(rates), outcome.rates):
                break
        return held
