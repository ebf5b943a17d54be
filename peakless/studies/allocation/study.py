"""The comparison of 2.4.1, on several days."""

from dataclasses import replace
from functools import partial
from statistics import fmean

import numpy as np

from solver_core.community.allocation import (
    Allocation,
    Problem,
    allocate,
    at_posted_prices,
    peak_load_prices,
    price_anticipating,
    price_taking,
)

from ..base import Findings, StudyOptions
from ..household import peak_to_average
from . import setups, sweeps
from .plot import draw

DAYS = 10


def run(options: StudyOptions) -> Findings:
    """Compare the mechanism with its baselines. Each day has new users. The plot repeats Figures 2.3, 2.4 and 2.6."""
    rng, count = np.random.default_rng(options.seed), options.days or DAYS
    days: list[dict[str, dict[str, float]]] = []
    loads_kw: dict[str, list[float]] = {}
    for _ in range(count):
        options.report(len(days), count)
        results = _cases(setups.day(rng))
        days.append({case: _measures(result) for case, result in results.items()})
        loads_kw = loads_kw or {case: list(result.load_kw) for case, result in results.items()}

    figures = {
        case: {name: fmean(day[case][name] for day in days) for name in measures} for case, measures in days[0].items()
    }
    payoffs = sweeps.providers_payoffs(options.seed) if options.with_plot else []
    misreports = sweeps.misreports() if options.with_plot else []
    plotted = {"load_kw": loads_kw, "providers_payoffs": payoffs, "misreports": misreports}
    vcg, posted = figures["vcg"], figures["peak_load_pricing"]
    return Findings(
        title=f"VCG allocation among {setups.USERS} users, in cents: means of {count} days, seed {options.seed}",
        figures=figures,
        columns=["par", "welfare", "peak_kw", "kwh"],
        remarks=[
            f"VCG against peak-load pricing: {label} {vcg[name] / posted[name] - 1:+.1%}"
            for name, label in (("par", "peak-to-average ratio"), ("peak_kw", "peak"), ("kwh", "energy"))
        ],
        details={"days": count, **({"plotted": plotted} if options.with_plot else {})},
        draw=partial(draw, loads_kw, payoffs, misreports),
    )


def _cases(problem: Problem) -> dict[str, Allocation]:
    prior = setups.LOWEST_OMEGA, setups.HIGHEST_OMEGA
    return {
        "peak_load_pricing": at_posted_prices(problem, peak_load_prices(problem, *prior)),
        "expected_cost_pricing": at_posted_prices(problem, price_taking(_expected(problem)).prices),
        "price_anticipating": price_anticipating(problem),
        "price_taking": price_taking(problem),
        "vcg": allocate(problem),
    }


def _expected(problem: Problem) -> Problem:
    """Return the day as a provider expects it that knows everything but who has which omega."""
    omegas = np.linspace(setups.LOWEST_OMEGA, setups.HIGHEST_OMEGA, len(problem.users)).tolist()
    users = (replace(user, omega=omega) for user, omega in zip(problem.users, omegas, strict=True))
    return replace(problem, users=tuple(users))


def _measures(result: Allocation) -> dict[str, float]:
    load_kw = result.load_kw
    return {
        "par": peak_to_average(load_kw),
        "welfare": result.welfare,
        "peak_kw": max(load_kw),
        "kwh": sum(load_kw),
        "payments": result.payments,
        "cost": result.cost,
    }
