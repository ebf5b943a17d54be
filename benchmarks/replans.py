"""Times `replan` with its reasons, for a first plan and for the next, in the same situations.

Usage: python -m benchmarks.replans FOLDER, where the folder has data/prices/ and data/homes/.
"""

import sys
from dataclasses import replace
from pathlib import Path
from time import process_time
from typing import Any
from unittest.mock import patch

import numpy as np

from peakless.cli.backtest import EXAMPLE
from peakless.files.documents import read_setup
from solver_core.control import CapacityTariff, HomeSettings, Outlook, replan
from solver_core.model import Method, Span
from solver_core.model.clock import DAY, SLOT
from solver_core.simulation import Part, RecordedHistory, Setup, Strategy, run

from .reasons import real_year

CONTRACTS: dict[str, dict[str, Any]] = {
    "No limit": {},
    "Behind 5.75 kW": {"import_limit_kw": 5.75},
    "Flemish capacity tariff": {"capacity": CapacityTariff(price_per_kw=4.4, free_kw=2.5)},
}
FIRST_DAYS = (47 * DAY, 208 * DAY)
"""From the start of the prices: a Monday in November, and one in April."""


def seconds(setup: Setup, history: RecordedHistory) -> list[tuple[float, float]]:
    """Live through some days. Return what each plan takes without the schedules of the last one, and with them."""
    times = []

    def timed(home: HomeSettings, appliances: dict[str, Any], *arguments: Any, **options: Any) -> Outlook:
        options["wants_reasons"] = True
        anew = {key: (appliance, replace(state, schedule=None)) for key, (appliance, state) in appliances.items()}
        began = process_time()
        replan(home, anew, *arguments, **options)
        between = process_time()
        outlook = replan(home, appliances, *arguments, **options)
        if outlook.scenario.jobs:
            times.append((between - began, process_time() - between))
        return outlook

    with patch("solver_core.simulation.manager.replan", timed):
        for first_day in FIRST_DAYS:
            start = history.period(366 * DAY).start + first_day
            run(Part(setup, history.with_sun_times(setup.solar.scale), Span(start, start + DAY)), Strategy.PEAKLESS)
    return times


def main(folder: Path) -> None:
    """Print a row for the backtest's example household under each contract, with the integration's defaults."""
    example = read_setup(EXAMPLE)
    history = real_year(folder, example)
    print("| Contract | Plans | First: median ms | Mean | Most | Next: median ms | Mean | Most |")
    print(f"| --- |{' ---: |' * 7}")
    for title, terms in CONTRACTS.items():
        setup = replace(example, household=replace(example.household, method=Method.EXACT, **terms), replan_every=SLOT)
        first, following = 1000 * np.array(seconds(setup, history)).T
        cells = (f"{figure(times):.0f}" for times in (first, following) for figure in (np.median, np.mean, np.max))
        print(f"| {title} | {len(first)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
