"""Run Peakless through bad months, one for each seed."""

import argparse
import gc
import json
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from . import report
from .mishaps import KINDS
from .runner import Run, simulate


def seeds(text):
    first, _, last = text.partition("-")
    if not (chosen := range(int(first), int(last or first) + 1)):
        raise ValueError(text)
    return chosen


def arguments():
    parser = argparse.ArgumentParser("python -m tests.month", description=__doc__)
    parser.add_argument("seeds", type=seeds, help="one, or a range such as 0-99")
    parser.add_argument("--days", type=int, default=Run.days, choices=range(1, 366), metavar="DAYS")
    parser.add_argument("--mishaps-a-day", type=float, default=Run.mishaps_a_day)
    parser.add_argument("--method", default=Run.method, choices=["fast", "exact"])
    parser.add_argument("--without", action="append", default=[], choices=KINDS, help="leave a kind of mishap out")
    parser.add_argument("--results", type=Path, help="add a line of JSON for each seed, and skip those that it has")
    return parser.parse_args()


def in_a_process(run):
    """A copy of this one, which has done the imports."""
    with ProcessPoolExecutor(1, get_context("fork")) as pool:
        return pool.submit(simulate, run).result()


def main():
    asked, results = arguments(), []
    lines = asked.results.read_text().splitlines() if asked.results and asked.results.exists() else []
    known = {report.run_of(result): result for result in map(json.loads, lines)}
    gc.freeze()
    for seed in asked.seeds:
        run = Run(seed, asked.days, asked.mishaps_a_day, asked.method, tuple(sorted(asked.without)))
        results.append(result := known.get(run) or in_a_process(run))
        if asked.results and run not in known:
            with asked.results.open("a") as file:
                print(json.dumps(result), file=file)
        print(report.of_seed(result), flush=True)  # noqa: T201
    print(report.of_all(results))  # noqa: T201
    return any(result["failures"] for result in results)


if __name__ == "__main__":
    sys.exit(main())
