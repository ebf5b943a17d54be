"""Chapter 3.4: what scheduling under load uncertainty does to a household's bill and to its peak."""

from collections.abc import Mapping, Sequence
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_core.model import Series

from .base import Findings, StudyOptions
from .day import StudyDay, draw_days, load_of
from .household import SLOTS, StudyTariff, peak_to_average

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DAYS = 120
ONE_IN = 25
"""Each day that is scheduled stands for this many that were drawn."""
SWEPT_ONE_IN = 8
TARIFF = StudyTariff()
BLIND = StudyTariff(threshold_kw=3, ratio=1)
"""What a scheduler sees that ignores the block rate."""
SWEEPS = {
    "threshold_kw": [StudyTariff(threshold_kw=kw) for kw in (2, 3, 3.5, 5, 7, 10)],
    "ratio": [StudyTariff(threshold_kw=3, ratio=ratio) for ratio in (1, 1.5, 2, 3, 4)],
}
AXES = {
    "threshold_kw": "Threshold in kW, with the price doubled above it",
    "ratio": "Price ratio above a threshold of 3 kW",
    "bill": "Bill in dollars a day",
    "par": "Peak-to-average ratio",
}
LINES = {
    "none": ("No control", "s-"),
    "blind": ("Online, ignoring the block rate", "^-"),
    "online": ("Online", "o-"),
    "foresight": ("Foresight", "x--"),
}

Loads = Mapping[StudyTariff, Mapping[str, Series]]
"""A day's load under each tariff, in each case."""
Sweeps = Mapping[str, Sequence[Mapping[str, Any]]]


def run(options: StudyOptions) -> Findings:
    """Compare no control, Algorithm 3.1 and foresight. The plot repeats Figures 3.5-3.8."""
    days = sample_days(options.seed, options.days or DAYS)
    swept = days[min(SWEPT_ONE_IN, len(days)) // 2 :: SWEPT_ONE_IN] if options.with_plot else []
    every_tariff = [TARIFF, BLIND, *(tariff for tariffs in SWEEPS.values() for tariff in tariffs)]
    tasks = [(day, every_tariff) for day in swept] + [(day, [TARIFF]) for day in days if day not in swept]
    loads = options.map(_loads, tasks)

    figures = _means(loads, TARIFF)
    sweeps = _sweeps(loads[: len(swept)]) if swept else {}
    none, online, foresight = figures.values()
    return Findings(
        title=f"Scheduling under load uncertainty: means of {len(days)} simulated days, seed {options.seed}",
        figures=figures,
        remarks=[
            f"Online against no control: bill {online['bill'] / none['bill'] - 1:+.1%}",
            f"Online against no control: peak-to-average ratio {online['par'] / none['par'] - 1:+.1%}",
            f"Online against foresight: bill {online['bill'] / foresight['bill'] - 1:+.1%}",
        ],
        details={"days": len(days), **({"sweeps": sweeps} if sweeps else {})},
        draw=partial(_draw, sweeps, len(swept)),
    )


def sample_days(seed: int, count: int) -> list[StudyDay]:
    """Draw a long run of days, rank them by how much their peak might be cut, and take days at even steps.

    This is systematic sampling. Every day is as likely to be taken as any other, but the sample has its fair share of
    easy and hard days, so that its PAR varies far less from seed to seed.
    """
    rng = np.random.default_rng(seed)
    return sorted(draw_days(rng, count * ONE_IN), key=_room_to_cut_kw)[rng.integers(ONE_IN) :: ONE_IN]


def _room_to_cut_kw(day: StudyDay) -> float:
    """Return how far the uncontrolled peak is above that of all requests spread evenly over their windows."""
    spread_kw = np.zeros(SLOTS)
    for each in day.requests:
        spread_kw[each.arrival : each.deadline] += each.appliance.energy_kwh / (each.deadline - each.arrival)
    return max(load_of(day.uncontrolled())) - float(spread_kw.max())


def _loads(task: tuple[StudyDay, Sequence[StudyTariff]]) -> Loads:
    day, tariffs = task
    return {
        tariff: {
            "none": load_of(day.uncontrolled()),
            "online": load_of(day.online(tariff)),
            "foresight": load_of(day.foreseen(tariff)),
        }
        for tariff in dict.fromkeys(tariffs)
    }


def _measures(loads_kw: Sequence[Series], tariff: StudyTariff) -> dict[str, float]:
    return {"bill": fmean(map(tariff.bill, loads_kw)), "par": fmean(map(peak_to_average, loads_kw))}


def _means(days: Sequence[Loads], tariff: StudyTariff) -> dict[str, dict[str, float]]:
    return {case: _measures([day[tariff][case] for day in days], tariff) for case in days[0][tariff]}


def _sweeps(days: Sequence[Loads]) -> Sweeps:
    blind_kw = [day[BLIND]["online"] for day in days]
    return {
        name: [
            {name: getattr(each, name), **_means(days, each), "blind": _measures(blind_kw, each)} for each in tariffs
        ]
        for name, tariffs in SWEEPS.items()
    }


def _draw(sweeps: Sweeps, days: int, figure: "Figure") -> None:
    figure.suptitle(f"Scheduling under an inclining block rate: means of {days} simulated days")
    panels = figure.subplots(2, len(sweeps), sharex="col", squeeze=False)
    for column, (name, points) in enumerate(sweeps.items()):
        for axes, measure in zip(panels[:, column], ("bill", "par"), strict=True):
            for case, (label, style) in LINES.items():
                axes.plot([each[name] for each in points], [each[case][measure] for each in points], style, label=label)
            axes.set_ylabel(AXES[measure])
            axes.grid(alpha=0.3)
        panels[-1, column].set_xlabel(AXES[name])
    figure.legend(handles=panels[0, 0].get_lines(), loc="outside lower center", ncols=len(LINES), frameon=False)
