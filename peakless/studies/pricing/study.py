"""The study's cases, and what is said of them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from operator import call
from typing import Any

import numpy as np

from solver_core.community.pricing.design import Design, design_tariff
from solver_core.community.pricing.judgement import judged_days
from solver_core.community.pricing.outcome import TariffOutcome
from solver_core.community.pricing.rates import rates_of
from solver_core.community.pricing.search import TUNINGS, DesignMethod
from solver_core.community.pricing.shards import CommunitySample
from solver_core.community.pricing.simulator import Simulator

from ..base import Findings, StudyOptions
from ..day import draw_days
from . import exact
from .plot import draw
from .street import BOUNDS, START, statistics

HOMES = 50
DAYS = 500
EXACT_DAYS, FEWEST_EXACT_DAYS = 6, 2
STEPS = {method: tuning.steps for method, tuning in TUNINGS.items()}

Figures = Mapping[str, Mapping[str, float]]


def run(options: StudyOptions) -> Findings:
    """Add homes that run the real scheduler to the simulated cases. The plot repeats Figures 4.2 and 4.3."""
    designs, outcomes = simulated(options)
    figures = {name: _measures(outcome, outcomes["none"]) for name, outcome in outcomes.items()}

    simulator, days = Simulator(statistics(HOMES), options.seed), len(outcomes["none"].pars)
    tariffs = {"start": START, **{name: design.tariff for name, design in designs.items()}}
    exact_days = max(min(days, EXACT_DAYS), FEWEST_EXACT_DAYS)
    homes = draw_days(np.random.default_rng(options.seed), exact_days * HOMES)
    loads = _part(options, 30, 100).map(partial(exact.live, tariffs), homes)
    real = {}
    for name, tariff in tariffs.items():
        measured = exact.measure(simulator, tariff, homes, [each[name] for each in loads], outcomes[name].par)
        real[name] = {**measured, **_cut_of_real(measured, figures[name], figures["none"]["par"])}

    return Findings(
        title=f"Tariff design for {HOMES} homes: means of {days} days not designed on, seed {options.seed}",
        figures=figures,
        columns=("par", "bill"),
        remarks=_remarks(figures, real, exact_days),
        details={
            "days": days,
            "homes": HOMES,
            "exact": {"days": exact_days, **real},
            "designs": {name: _described(design) for name, design in designs.items()},
        },
        draw=partial(draw, outcomes, designs, HOMES),
    )


def simulated(options: StudyOptions) -> tuple[dict[str, Design], dict[str, TariffOutcome]]:
    """Design a tariff by each method, and return what simulated homes do in each case on other days."""
    simulator, days = Simulator(statistics(HOMES), options.seed), judged_days(HOMES, options.days or DAYS)
    designing = [partial(design_tariff, simulator, START, BOUNDS, method, steps) for method, steps in STEPS.items()]
    designs: dict[str, Design] = dict(zip(map(str, STEPS), _part(options, 0, 25).map(call, designing), strict=True))
    cases: dict[str, Callable[[], TariffOutcome]] = {
        "none": partial(simulator.uncontrolled, rates_of(START), days),
        "start": partial(simulator.scheduled, rates_of(START), days),
        "guess": partial(simulator.scheduled, rates_of(designs[DesignMethod.FDPS].first_guess), days),
        **{name: partial(simulator.scheduled, rates_of(design.tariff), days) for name, design in designs.items()},
        "bound": partial(_directly_controlled, simulator, days),
    }
    return designs, dict(zip(cases, _part(options, 25, 30).map(call, list(cases.values())), strict=True))


def _part(options: StudyOptions, begins: int, ends: int) -> StudyOptions:
    """Report some work as the stretch between two percentages of the whole."""
    return replace(options, report=lambda done, total: options.report(begins + (ends - begins) * done // total, 100))


def _directly_controlled(simulator: Simulator, days: CommunitySample) -> TariffOutcome:
    """Give the bound a bill too: at the starting prices, and with no block charge, since it has no single homes."""
    load_kw = simulator.bound(days)
    return TariffOutcome(rates_of(START), load_kw, np.zeros_like(load_kw))


def _measures(outcome: TariffOutcome, none: TariffOutcome) -> dict[str, float]:
    cut, error = outcome.cut_from(none)
    return {"par": outcome.par, "bill": outcome.bill, "cut": cut, "cut_error": error}


def _cut_of_real(real: Mapping[str, float], simulated: Mapping[str, float], none_par: float) -> dict[str, float]:
    error = float(np.hypot(simulated["cut_error"], real["par_error"] / none_par))
    return {"cut": 1 - real["par"] / none_par, "cut_error": error}


def _described(design: Design) -> dict[str, Any]:
    return {"steps": design.steps, "course": design.course, "tariff": design.tariff.to_dict()}


def _remarks(figures: Figures, real: Figures, exact_days: int) -> list[str]:
    def change(cases: Figures, name: str) -> str:
        case = cases[name]
        bill = f", bill {case['bill'] / cases['start']['bill'] - 1:+.1%}" if name in STEPS else ""
        return f"  {name}: PAR {case['par']:.3f}, {-case['cut']:+.1%} ± {case['cut_error']:.1%}{bill}"

    return [
        "none: no scheduling. start: scheduling under the starting tariff.",
        "guess: under the tariff that the searches begin with. bound: direct control.",
        "PARs are set against none, with one standard error, and bills against start.",
        "",
        "Simulated homes:",
        *(change(figures, name) for name in figures if name != "none"),
        f"Homes that run the exact scheduler, from {exact_days * HOMES} days of single homes:",
        *(change(real, name) for name in real),
    ]
