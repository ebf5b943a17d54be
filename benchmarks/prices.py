"""Measures the estimate of unpublished prices beside "the same time yesterday".

Usage: python -m benchmarks.prices FOLDER, where the folder has data/prices/.
"""

import sys
from collections.abc import Mapping
from datetime import datetime, time
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from peakless.files import read_price_history
from solver_core.forecasting.past import SLOTS_A_DAY, Floats
from solver_core.forecasting.prices import REMEMBERED, PriceBook
from solver_core.model import Span
from solver_core.model.clock import DAY, on_day
from solver_core.simulation.history import recorded

ZONE = ZoneInfo("Europe/Berlin")


def errors(prices: Mapping[datetime, float], every_days: int = 1) -> Floats:
    """Return the errors per MWh of the estimate and of yesterday, for each day from the prices before its midnight."""
    first, last = (each.astimezone(ZONE).date() for each in (min(prices), max(prices)))
    found: list[tuple[float, float]] = []
    for number in range(2, (last - first).days, every_days):
        start = on_day(first + number * DAY, time(), ZONE)
        book = PriceBook(recorded(prices, Span(start - REMEMBERED, start)))
        found += [
            (each.price - prices[each.start], book.prices[each.start - DAY] - prices[each.start])
            for each in book.series(start, SLOTS_A_DAY, ZONE)
            if each.start in prices and each.start - DAY in book.prices
        ]
    return np.asarray(1000 * np.array(found).T)


def main(folder: Path) -> None:
    """Print a Markdown table of MAE / RMSE."""
    print("| Prices | Estimate | Yesterday |\n| --- | ---: | ---: |")
    for path in sorted((folder / "data/prices").glob("de-lu_*.csv")):
        found = errors(read_price_history(path).prices)
        cells = (f"{np.abs(each).mean():.1f} / {np.sqrt((each**2).mean()):.1f}" for each in found)
        print(f"| {path.stem} | {' | '.join(cells)} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
