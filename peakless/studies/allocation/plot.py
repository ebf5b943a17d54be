"""Figures 2.3, 2.4 and 2.6."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..household import peak_to_average
from .setups import PERIOD_HOURS, ten_users
from .sweeps import Points

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LOADS = {"peak_load_pricing": ("peak-load pricing", "C3"), "vcg": ("VCG", "C0")}
PAYOFFS = {
    "price_taking": ("Price-taking users", "C2s-"),
    "vcg": ("VCG", "C0o-"),
    "price_anticipating": ("Price-anticipating users", "C1^-"),
}


def draw(loads_kw: Mapping[str, Sequence[float]], payoffs: Points, misreports: Points, figure: "Figure") -> None:
    """Fill an empty figure."""
    top, bottom = figure.subplots(2, 2)
    top[1].sharey(top[0])
    for axes, (case, (label, colour)) in zip(top, LOADS.items(), strict=True):
        load_kw = loads_kw[case]
        axes.bar(range(len(load_kw)), load_kw, width=0.9, align="edge", color=colour)
        axes.set_title(f"Figure 2.3: day 1 under {label}, PAR {peak_to_average(tuple(load_kw)):.2f}")
        axes.set(xlabel="Hour", ylabel="Load in kW", xticks=np.cumsum([0, *PERIOD_HOURS]))
    _providers_payoffs(bottom[0], payoffs)
    _misreports(figure, bottom[1], misreports)


def _providers_payoffs(axes: "Axes", points: Points) -> None:
    for case, (label, style) in PAYOFFS.items():
        axes.plot([each["a"] for each in points], [each[case] / 100 for each in points], style, label=label)
    axes.set(title="Figure 2.4: the provider's payoff", xlabel="Cost parameter a", ylabel="Dollars")
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)


def _misreports(figure: "Figure", axes: "Axes", points: Points) -> None:
    omegas, energies = (sorted({each[key] for each in points}) for key in ("omega", "min_energy_kwh"))
    payoffs = np.reshape([each["payoff"] for each in points], (len(omegas), len(energies))).T
    mesh = axes.pcolormesh(omegas, energies, payoffs, cmap="RdBu", vmin=-160, vmax=160, alpha=0.8)
    true = ten_users().users[0]
    for each in points:
        is_true = (each["omega"], each["min_energy_kwh"]) == (true.omega, true.min_energy_kwh)
        box = {"facecolor": "white", "boxstyle": "round"} if is_true else None
        text = f"{each['payoff']:.1f}"
        axes.text(each["omega"], each["min_energy_kwh"], text, ha="center", va="center", size=8, bbox=box)
    figure.colorbar(mesh, ax=axes, label="Cents")
    axes.set_title("Figure 2.6: the first user's payoff, the truth boxed")
    axes.set(xlabel="Declared omega", ylabel="Declared minimum energy in kWh", xticks=omegas, yticks=energies)
