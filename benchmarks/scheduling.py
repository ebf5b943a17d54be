"""Holds the scheduling study against its targets, for several seeds.

Usage: python -m benchmarks.scheduling SEED...
"""

import sys

from peakless.cli.output import solver_chatter_to_stderr
from peakless.studies import STUDIES, StudyOptions

LEAST_BILL_CUT = 0.15
LEAST_PAR_CUT = 0.20
MOST_ABOVE_FORESIGHT = 0.025


def main(seeds: list[int]) -> int:
    """Print a Markdown table, and return the number of seeds that miss a target."""
    print("| Seed | Bill: none, online, foresight | Lower | Above foresight | PAR: none, online, foresight | Lower |")
    print("| ---: | --- | ---: | ---: | --- | ---: |")
    misses = 0
    for seed in seeds:
        with solver_chatter_to_stderr():
            figures = STUDIES["scheduling"](StudyOptions(seed=seed)).figures
        bill, par = ([each[measure] for each in figures.values()] for measure in ("bill", "par"))
        bill_cut, above, par_cut = 1 - bill[1] / bill[0], bill[1] / bill[2] - 1, 1 - par[1] / par[0]
        misses += bill_cut < LEAST_BILL_CUT or par_cut < LEAST_PAR_CUT or above > MOST_ABOVE_FORESIGHT
        bills, pars = (", ".join(f"{value:.2f}" for value in each) for each in (bill, par))
        print(f"| {seed} | {bills} | {bill_cut:.1%} | {above:.1%} | {pars} | {par_cut:.1%} |", flush=True)
    print(f"\n{misses} miss a target")
    return misses


if __name__ == "__main__":
    sys.exit(main([int(each) for each in sys.argv[1:]]) if sys.argv[1:] else __doc__)
