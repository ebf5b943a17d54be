"""Figures 5.2-5.4, and the reverse flow that a transformer would see."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from solver_core.market import Ending

from ..household import FIRST_HOUR, SLOTS
from .competition import CAPACITIES_KWH, DEMAND_KWH, GRID_PRICE, RIVALS_A
from .home import FEED_IN
from .measures import Comparison, transformer_kw

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CASES = {
    "none": ("No scheduling", "tab:gray", "s"),
    "scheduled": ("Scheduling", "tab:blue", "^"),
    "traded": ("Scheduling and trading", "tab:orange", "o"),
}
SELLERS = (("tab:green", "o", 5), ("tab:purple", "D", 4))

Points = Sequence[Mapping[str, Any]]


def draw(title: str, comparison: Comparison, plotted: Mapping[str, Points], figure: "Figure") -> None:
    """Fill a figure with four panels."""
    figure.suptitle(title)
    (books, physical), (day, competition) = figure.subplots(2, 2)
    physical.sharey(books)
    _by_share(books, plotted["by_share"], "reverse_kwh", "Figure 5.3: reverse flow, as sold to the utility")
    _by_share(physical, plotted["by_share"], "transformer_reverse_kwh", "Reverse flow through the transformer")
    _day(day, comparison)
    _competition(competition, plotted["competition"])
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small", loc=(0.55, 0.15) if axes is competition else "upper left")


def _by_share(axes: "Axes", points: Points, measure: str, title: str) -> None:
    for case, (label, colour, marker) in CASES.items():
        percent, kwh = [100 * each["share"] for each in points], [each[case][measure] for each in points]
        axes.plot(percent, kwh, color=colour, marker=marker, label=label)
    axes.set(title=title, xlabel="Homes with panels in %", ylabel="kWh a day")


def _day(axes: "Axes", comparison: Comparison) -> None:
    hours, cases = range(FIRST_HOUR, FIRST_HOUR + SLOTS + 1), comparison.cases
    axes.axhline(0, color="black", linewidth=0.8)
    for case, (label, colour, _) in CASES.items():
        axes.stairs(transformer_kw(cases[case]).mean(axis=0), hours, baseline=None, color=colour, label=label, lw=1.5)
    axes.set_xticks(hours[::3], [f"{hour % 24:02}:00" for hour in hours[::3]])
    axes.set(title="After Figure 5.2: the mean day at the transformer", xlabel="Time", ylabel="Import in kW")


def _competition(axes: "Axes", points: Points) -> None:
    for capacity_kwh, (colour, marker, size) in zip(CAPACITIES_KWH, SELLERS, strict=True):
        own = [each for each in points if each["capacity_kwh"] == capacity_kwh]
        a, cents = [each["a"] for each in own], [100 * each["price"] for each in own]
        settled = [index for index, each in enumerate(own) if each["ending"] == Ending.EQUILIBRIUM]
        style: dict[str, Any] = {"color": colour, "marker": marker, "markersize": size}
        axes.plot(a, cents, markerfacecolor="white", label=f"Each seller has {capacity_kwh} kWh", **style)
        axes.plot(a, cents, markevery=settled, linestyle="none", **style)
    if any(each["ending"] == Ending.EQUILIBRIUM for each in points):
        axes.plot([], [], "ko", label="An equilibrium")
    axes.plot([], [], "ko", markerfacecolor="white", label="At rest, but no equilibrium")
    for price, name in ((GRID_PRICE, "Grid price"), (FEED_IN, "Feed-in price")):
        axes.axhline(100 * price, color="black", linestyle=":", linewidth=1)
        axes.text(0.01, 100 * price + 0.1, name, transform=axes.get_yaxis_transform(), fontsize="small", va="bottom")
    axes.set(
        title=f"Figure 5.4: three sellers, and a demand of {DEMAND_KWH} kWh",
        xlabel=f"The first seller's a in cents/kWh² (the others have {RIVALS_A})",
        ylabel="Clearing price in cents/kWh",
        ylim=(100 * FEED_IN - 1, 100 * GRID_PRICE + 1),
    )
