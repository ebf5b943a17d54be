"""Measures how far "so much cheaper than now" is from what planning again, with the job started now, would cost more.

Usage: python -m benchmarks.reasons FOLDER, where the folder has data/prices/ and data/homes/.
"""

import sys
from collections import Counter
from dataclasses import replace
from math import ceil
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from peakless.cli.backtest import EXAMPLE
from peakless.files import on_calendar, read_home_history, read_price_history
from peakless.files.documents import read_setup
from solver_core.control import Outlook, Why, replan
from solver_core.model import HOUR, Method, Modulating, ProfileJob, Scenario, Span
from solver_core.model.clock import DAY, SLOT
from solver_core.planning import plan
from solver_core.simulation import Part, RecordedHistory, Setup, Strategy, run

SAVINGS = (Why.CHEAPER, Why.CHEAPER_ON_SUN, Why.CHEAPER_FOR_PEAK)
EVERY = 27 * DAY


def real_year(folder: Path, setup: Setup) -> RecordedHistory:
    """Return the German prices with the load and sun of a real home."""
    prices = read_price_history(next((folder / "data/prices").glob("de-lu_15min_*.csv"))).prices
    home = on_calendar(read_home_history(next((folder / "data/homes").glob("emhass_*.csv"))), prices, setup.zone)
    return RecordedHistory(prices=prices, load_kw=home.load_kw, pv_kw=home.pv_kw, pv_forecast_kw=home.pv_forecast_kw)


def outlooks(setup: Setup, history: RecordedHistory) -> list[Outlook]:
    """Live through one day in every 27, and return the plans that are made."""
    made: list[Outlook] = []

    def noted(*arguments: Any, **options: Any) -> Outlook:
        options["wants_reasons"] = True
        made.append(replan(*arguments, **options))
        return made[-1]

    period = history.period(366 * DAY)
    with patch("solver_core.simulation.manager.replan", noted):
        for number in range((period.end - period.start) // EVERY):
            start = period.start + number * EVERY
            run(Part(setup, history.with_sun_times(setup.solar.scale), Span(start, start + DAY)), Strategy.PEAKLESS)
    return made


def started_now(scenario: Scenario, name: str) -> Scenario:
    """Leave a job only the time that it takes."""
    (job,) = (each for each in scenario.jobs if each.name == name)
    assert isinstance(job, ProfileJob | Modulating)
    length = job.energy_kwh / job.max_kw * HOUR if isinstance(job, Modulating) else len(job.profile_kw) * SLOT
    end = scenario.horizon.edge(ceil((scenario.horizon.now + length - scenario.horizon.start) / SLOT))
    forced = replace(job, deadline=end, planned=(), move_cost_per_kwh=0.0)
    return replace(scenario, jobs=tuple(forced if each is job else each for each in scenario.jobs))


def main(folder: Path) -> None:
    """Print the errors for the backtest's example household, with and without its battery."""
    setup = read_setup(EXAMPLE)
    history = real_year(folder, setup)
    for title, each in (("With the battery", setup), ("Without", replace(setup, battery=None))):
        pairs, kinds = [], Counter[str]()
        for outlook in outlooks(each, history):
            for name, schedule in outlook.schedules.items():
                kinds.update(booking.reason.why.value for booking in schedule.bookings)
                if schedule.bookings and (reason := schedule.bookings[0].reason).why in SAVINGS:
                    again = plan(started_now(outlook.scenario, name), Method.FAST)
                    pairs.append((reason.amount, again.cost - outlook.plan.cost))
        said, true = np.array(pairs).T
        errors = np.abs(said - true)
        print(f"{title}: {len(said)} sentences, which say {said.mean():.3f} on average against {true.mean():.3f}.")
        print(f"  Error: median {np.median(errors):.3f}, 90% {np.quantile(errors, 0.9):.3f}, most {errors.max():.3f}.")
        wrong = said[true <= 0]
        print(
            f"  Starting now would have been no dearer in {len(wrong)}, which say at most {wrong.max(initial=0):.3f}."
        )
        print(f"  All reasons: {kinds.most_common()}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
