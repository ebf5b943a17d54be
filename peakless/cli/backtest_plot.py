"""A backtest as a picture: the saving as it adds up, and the bill by month or by day."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from solver_core.model.clock import SLOT
from solver_core.simulation import Strategy

from ..studies.backtest import BacktestResult
from .backtest_report import LABELS, title_of

COLOURS = {
    Strategy.NONE: "tab:gray",
    Strategy.PEAKLESS: "tab:blue",
    Strategy.FORESIGHT: "tab:green",
    Strategy.WITHOUT_BATTERY: "tab:orange",
}
MOST_DAYS_SHOWN = 31
MOST_MONTHS_SHOWN = 36


def save_plot(result: BacktestResult, currency: str | None, path: Path) -> None:
    """Draw a result into a file, whose ending gives the format."""
    zone, unit = result.setup.zone, f" ({currency})" if currency else ""
    baseline = np.array(result.tallies[Strategy.NONE].costs)
    starts = [(result.period.start + slot * SLOT).astimezone(zone) for slot in range(len(baseline))]
    figure = Figure(figsize=(11, 7), layout="constrained")
    figure.suptitle(title_of(result))
    savings, bills = figure.subplots(2)

    for strategy in (Strategy.FORESIGHT, Strategy.PEAKLESS):
        so_far, label = np.cumsum(baseline - result.tallies[strategy].costs), LABELS[strategy]
        savings.plot(date2num(starts), so_far, color=COLOURS[strategy], label=f"{label}: {so_far[-1]:z,.2f}")  # type: ignore[no-untyped-call]
    locator = AutoDateLocator(zone)  # type: ignore[no-untyped-call]
    savings.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator, zone))  # type: ignore[no-untyped-call]
    savings.set(ylabel=f"Saving so far{unit}")

    form = _bar_label(result.days)
    groups: dict[str, list[int]] = defaultdict(list)
    for slot, start in enumerate(starts):
        groups[start.strftime(form)].append(slot)
    width = 0.8 / len(result.tallies)
    for place, (strategy, tally) in enumerate(result.tallies.items()):
        heights = [np.take(tally.costs, slots).sum() for slots in groups.values()]
        middles = np.arange(len(groups)) - 0.4 + (place + 0.5) * width
        bills.bar(middles, heights, width, color=COLOURS[strategy], label=LABELS[strategy])
    bills.set_xticks(range(len(groups)), list(groups))
    bills.set(ylabel=f"Bill{unit}")

    for panel in (savings, bills):
        panel.axhline(0, color="black", linewidth=0.6)
        panel.grid(axis="y", alpha=0.3)
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(path)


def _bar_label(days: float) -> str:
    """Return the date format that gives a bar to each day, month or year, whichever fits."""
    if days <= MOST_DAYS_SHOWN:
        return "%d\n%b"
    if days <= 30 * MOST_MONTHS_SHOWN:
        return "%b\n%Y"
    return "%Y"
