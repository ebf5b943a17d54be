"""Figures 4.2 and 4.3, and the designed tariffs."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from solver_core.arrays import Floats
from solver_core.community.pricing.design import Design
from solver_core.community.pricing.outcome import TariffOutcome
from solver_core.community.pricing.rates import BLOCK_PRICE, PRICE, THRESHOLD

from ..household import FIRST_HOUR, SLOTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CASES = {
    "none": ("No scheduling", "grey"),
    "start": ("Starting tariff", "C1"),
    "fdps": ("FDPS", "C0"),
    "spps": ("SPPS", "C2"),
    "bound": ("Direct control", "black"),
}


def draw(outcomes: Mapping[str, TariffOutcome], designs: Mapping[str, Design], homes: int, figure: "Figure") -> None:
    """Draw the mean load, the course of each search, and the tariffs that they end with."""
    figure.suptitle(f"Tariff design for {homes} homes: {len(outcomes['none'].pars)} days that it was not designed on")
    (load, course), (prices, thresholds) = figure.subplots(2, 2, height_ratios=[3, 2])
    for name, (label, colour) in CASES.items():
        outcome = outcomes[name]
        _stairs(load, homes * outcome.load_kw.mean(axis=0), color=colour, label=f"{label}: PAR {outcome.par:.2f}")
        if name in designs:
            steps, pars = np.array(designs[name].course).T
            course.plot(100 * steps / steps[-1], pars, "o-", color=colour, label=f"{label}, {steps[-1]:.0f} steps")
        else:
            course.axhline(outcome.par, color=colour, linestyle=":")
        if name in (*designs, "start"):
            _stairs(prices, 100 * outcome.rates[PRICE], color=colour)
            _stairs(prices, 100 * outcome.rates[BLOCK_PRICE], color=colour, linestyle="--", alpha=0.6)
            _stairs(thresholds, outcome.rates[THRESHOLD], color=colour)

    load.set(title="Mean load (Figure 4.2)", ylabel="kW")
    course.set(title="The search (Figure 4.3)", xlabel="Share of the steps in %", ylabel="Peak-to-average ratio")
    prices.set(title="Price, and block price (dashed)", ylabel="Cents per kWh")
    thresholds.set(title="Threshold", ylabel="kW of a home")
    for axes in (load, prices, thresholds):
        axes.set_xticks(range(0, SLOTS + 1, 6), [f"{(FIRST_HOUR + hour) % 24:02}:00" for hour in range(0, 25, 6)])
        axes.set(xlim=(0, SLOTS), ylim=(0, 1.05 * axes.get_ylim()[1]))
    for axes in (load, course, prices, thresholds):
        axes.grid(alpha=0.3)
    course.legend(frameon=False, loc="center right")
    figure.legend(*load.get_legend_handles_labels(), loc="outside lower center", ncols=len(CASES), frameon=False)


def _stairs(axes: "Axes", series: Floats, **style: Any) -> None:
    axes.stairs(np.roll(series, -FIRST_HOUR), baseline=None, linewidth=1.5, **style)
