"""Times a tariff's design for 50, 500 and 5,000 homes or, given seeds, checks the study's simulated cuts and bills.

Usage: python -m benchmarks.pricing [SEED...]. It exits with 1 if a target is missed.
"""

import sys
from collections.abc import Sequence
from time import process_time

from peakless.cli.output import solver_chatter_to_stderr
from peakless.studies import StudyOptions
from peakless.studies.pricing.street import BOUNDS, START, statistics
from peakless.studies.pricing.study import simulated
from solver_core.community.pricing.design import design_tariff
from solver_core.community.pricing.rates import rates_of
from solver_core.community.pricing.search import DesignMethod
from solver_core.community.pricing.shards import CommunitySample, RandomStream
from solver_core.community.pricing.simulator import Simulator

HOMES = (50, 500, 5000)
DAYS = 20
STEPS = {DesignMethod.FDPS: 5, DesignMethod.SPPS: 50}
LEAST_CUT, LEAST_BEST_CUT = 0.18, 0.22


def scaling() -> bool:
    """Print a Markdown table of this process's CPU seconds, and return whether none grew faster than the homes."""
    headings = [f"Simulating {DAYS} days", *(f"{method.name}, {steps} steps" for method, steps in STEPS.items())]
    print(f"| Homes | {' | '.join(headings)} |\n|{' ---: |' * (1 + len(headings))}")
    rows = {}
    for homes in HOMES:
        rows[homes] = _seconds(Simulator(statistics(homes)))
        print(f"| {homes:,} | {' | '.join(f'{each:.2f}' for each in rows[homes])} |", flush=True)
    growth = [most / fewest for fewest, most in zip(rows[HOMES[0]], rows[HOMES[-1]], strict=True)]
    print(f"| {HOMES[-1] // HOMES[0]} times as many | {' | '.join(f'{each:.0f} times' for each in growth)} |")
    return max(growth) <= HOMES[-1] / HOMES[0]


def _seconds(simulator: Simulator) -> list[float]:
    start = process_time()
    simulator.scheduled(rates_of(START), CommunitySample(RandomStream.JUDGEMENT, DAYS))
    seconds = [process_time() - start]
    for method, steps in STEPS.items():
        start = process_time()
        design_tariff(simulator, START, BOUNDS, method, steps)
        seconds.append(process_time() - start)
    return seconds


def seeds_meet_targets(seeds: Sequence[int]) -> bool:
    """Print a Markdown table of the PAR against no scheduling, and the bill against the starting tariff's."""
    print(f"| Seed | PAR: FDPS | SPPS | Bill: FDPS | SPPS |\n|{' ---: |' * 5}")
    are_met = True
    for seed in seeds:
        with solver_chatter_to_stderr():
            _, outcomes = simulated(StudyOptions(seed=seed))
        cuts = [outcomes[method].cut_from(outcomes["none"])[0] for method in DesignMethod]
        bills = [outcomes[method].bill / outcomes["start"].bill - 1 for method in DesignMethod]
        print(f"| {seed} | {' | '.join(f'{each:+.1%}' for each in (*(-cut for cut in cuts), *bills))} |", flush=True)
        are_met &= min(cuts) >= LEAST_CUT and max(cuts) >= LEAST_BEST_CUT and max(bills) <= 0
    return are_met


if __name__ == "__main__":
    if not all(map(str.isdecimal, sys.argv[1:])):
        sys.exit(__doc__)
    sys.exit(not (seeds_meet_targets([int(each) for each in sys.argv[1:]]) if sys.argv[1:] else scaling()))
