"""A designed tariff as a picture: the community's load before and after, the prices, and the thresholds."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from solver_core.community.pricing.judgement import Judgement
from solver_core.community.pricing.rates import BLOCK_PRICE, PRICE, THRESHOLD

BEFORE, AFTER = "C1", "C0"


def save_plot(judgement: Judgement, homes: int, path: Path) -> None:
    """Draw a judgement into a file, whose ending gives the format."""
    before, after = judgement.before, judgement.after
    days, slots = after.load_kw.shape
    edges = np.linspace(0, 24, slots + 1)
    figure = Figure(figsize=(11, 8), layout="constrained")
    figure.suptitle(f"{homes} homes on {days} simulated days that the tariff was not designed on")
    load, prices, thresholds = figure.subplots(3, sharex=True, height_ratios=[3, 1.5, 1])

    for name, outcome, colour in (("Before", before, BEFORE), ("After", after, AFTER)):
        low_kw, high_kw = homes * np.percentile(outcome.load_kw, [10, 90], axis=0)
        load.stairs(high_kw, edges, baseline=low_kw, fill=True, color=colour, alpha=0.15)
        label = f"{name}: PAR {outcome.par:.2f}, bill {outcome.bill:.2f}"
        load.stairs(homes * outcome.load_kw.mean(axis=0), edges, baseline=None, color=colour, linewidth=2, label=label)
    load.set_ylabel("Summed load in kW: the mean, and 8 days in 10")

    prices.stairs(after.rates[BLOCK_PRICE], edges, baseline=None, color=AFTER, linestyle="--", label="Block price")
    prices.stairs(after.rates[PRICE], edges, baseline=None, color=AFTER, linewidth=2, label="Price")
    prices.stairs(before.rates[PRICE], edges, baseline=None, color=BEFORE, label="Today's price")
    prices.set_ylabel("Per kWh")
    thresholds.stairs(after.rates[THRESHOLD], edges, baseline=None, color=AFTER, linewidth=2, label="Threshold")
    thresholds.set(ylabel="kW of a home", xlabel="Local time", xlim=(0, 24))
    thresholds.set_xticks(range(0, 25, 3), [f"{hour:02}:00" for hour in range(0, 25, 3)])

    for axes in (load, prices, thresholds):
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, 0), 1.05 * high)
        axes.grid(alpha=0.3)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(path)
