"""Runs the trading study on the CityLearn homes or, given seeds, shows what each gain does to the simulated street.

Usage: python -m benchmarks.trading [SEED...]. Without seeds, PEAKLESS_DATA names a folder that has data/homes/.
"""

import csv
import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time
from functools import partial
from pathlib import Path

from peakless.cli.output import solver_chatter_to_stderr
from peakless.studies import StudyOptions
from peakless.studies.household import FIRST_HOUR
from peakless.studies.trading import study
from peakless.studies.trading.home import HomeDay, HourlyPower, StudyHome
from peakless.studies.trading.measures import Comparison, figures
from peakless.studies.trading.street import Hour, StreetStrategy, live
from peakless.studies.trading.suburb import Suburb
from solver_core.model.clock import DAY

from .forecasts import HELD_OUT, TUNED_ON, citylearn

NAMES = sorted(TUNED_ON + HELD_OUT)
"""The twelve homes whose data is sound."""
STREETS = {"All": [True] * len(NAMES), "Half": [index % 2 == 0 for index in range(len(NAMES))]}
FIRST_COUNTED = (date(2016, 10, 14), date(2017, 1, 14), date(2017, 4, 14), date(2017, 7, 14))
"""One spell in each season, none across a clock change."""
WARM_UP, DAYS = 2, 2
CONTROLS = (StreetStrategy.NONE, StreetStrategy.UNSTEERED, StreetStrategy.STEERED)
VARIANTS = {
    "Neither gain": (StreetStrategy.UNSTEERED, False),
    "The buying gain only": (StreetStrategy.BUYING, False),
    "Both gains": (StreetStrategy.STEERED, False),
    "Both gains, and batteries that may sell": (StreetStrategy.STEERED, True),
}
HEADINGS = "Bill | Import | Reverse | Transformer: import | Reverse | Peak"


def real_spells(folder: Path) -> list[list[StudyHome]]:
    """Return the homes in each season, with forecasts from the four weeks before each hour."""
    sizes = csv.DictReader((folder / "data/homes/citylearn_homes.csv").read_text(encoding="utf-8").splitlines())
    kwp = {row["home"]: float(row["pv_kwp"]) for row in sizes}
    spells: list[list[StudyHome]] = [[] for _ in FIRST_COUNTED]
    for name in NAMES:
        real = citylearn(folder, name)
        sun_kw = {slot: kw / kwp[name] for slot, kw in real.history.pv_kw.items()}
        for homes, first in zip(spells, FIRST_COUNTED, strict=True):
            counted = datetime.combine(first, time(FIRST_HOUR), real.zone).astimezone(UTC)
            days = [
                HomeDay(
                    start=at,
                    load=HourlyPower.of_load(real.history.load_kw, at, real.zone),
                    sun=HourlyPower.of_sun(sun_kw, at),
                )
                for at in (counted + day * DAY for day in range(-WARM_UP, DAYS))
            ]
            homes.append(StudyHome(kwp[name], days))
    return spells


def real_streets(folder: Path) -> None:
    """Print two Markdown tables: the cases, and what trading saves."""
    spells, comparisons = real_spells(folder), {}
    for name, has_panels in STREETS.items():
        streets = [[replace(h, kwp=h.kwp * has) for h, has in zip(homes, has_panels, strict=True)] for homes in spells]
        with solver_chatter_to_stderr():
            lived = StudyOptions().map(_under_each_control, streets)
        hours = {control: [hour for spell in lived for hour in spell[control]] for control in CONTROLS}
        comparisons[name] = Comparison(hours, has_panels)

    print(f"| With panels | Case | {HEADINGS} |\n| --- | --- |{' ---: |' * 6}")
    for name, comparison in comparisons.items():
        for case, hours_of_case in comparison.cases.items():
            print(f"| {name} | `{case}` | {_cells(hours_of_case)} |")
    print("\n| With panels | Trading saves | With panels | Without | Least of a home | From steering | Equilibria |")
    print(f"| --- |{' ---: |' * 6}")
    for name, comparison in comparisons.items():
        saving, auctions = " | ".join(f"{each:.2f}" for each in comparison.saving().values()), comparison.auctions()
        print(f"| {name} | {saving} | {auctions['equilibrium']} of {auctions['held']} |")


def variants(seeds: Sequence[int]) -> None:
    """Print a Markdown table of the simulated street, which always trades, by what its plans heed."""
    print(f"| Seed | Plans use | {HEADINGS} |\n| ---: | --- |{' ---: |' * 6}")
    for seed in seeds:
        with solver_chatter_to_stderr():
            lived = StudyOptions().map(partial(_variant, seed), list(VARIANTS))
        for name, hours in zip(VARIANTS, lived, strict=True):
            print(f"| {seed} | {name} | {_cells(hours)} |", flush=True)


def _under_each_control(homes: Sequence[StudyHome]) -> dict[StreetStrategy, list[Hour]]:
    return {control: live(homes, control, WARM_UP) for control in CONTROLS}


def _variant(seed: int, name: str) -> list[Hour]:
    control, sells = VARIANTS[name]
    suburb = Suburb(seed=seed, homes=study.HOMES, warm_up=study.WARM_UP, days=study.DAYS)
    homes = [replace(home, battery_sells=sells) for home in suburb.street(range(study.WITH_PANELS))]
    return live(homes, control, suburb.warm_up)


def _cells(hours: Sequence[Hour]) -> str:
    return " | ".join(f"{value:.{2 if name == 'bill' else 1}f}" for name, value in figures(hours).items())


if __name__ == "__main__":
    if sys.argv[1:] and all(map(str.isdecimal, sys.argv[1:])):
        variants([int(each) for each in sys.argv[1:]])
    elif not sys.argv[1:] and (data := os.environ.get("PEAKLESS_DATA")):
        real_streets(Path(data))
    else:
        sys.exit(__doc__)
