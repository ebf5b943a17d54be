"""Shows how both methods grow with ten times the appliances, and with a week's horizon.

Usage: python -m benchmarks.growth FOLDER, where the folder has cases/ and data/.
"""

import sys
from pathlib import Path
from statistics import median
from time import perf_counter

from solver_core import Method, Plan, Scenario, plan

from .siblings import Siblings

FAMILIES = ("solar", "block", "peak", "large")
SIZES = {"As it is": (1, None), "Ten times the appliances": (10, None), "A week": (1, 672), "Both": (10, 672)}
DRAWS = 3


def timed(scenario: Scenario, method: Method) -> tuple[Plan, float]:
    """Return a plan, and its seconds."""
    began = perf_counter()
    return plan(scenario, method), perf_counter() - began


def main(folder: Path) -> None:
    """Print a Markdown table of median times, and the most that `fast` costs above `exact`."""
    print("| Family | Size | Jobs | Slots | `fast` s | `exact` s | Optimal | `fast` above |")
    print(f"| --- | --- |{' ---: |' * 6}")
    for family in FAMILIES:
        for size, (homes, slots) in SIZES.items():
            siblings = Siblings(folder, seed=0)
            scenarios = [Scenario.from_dict(siblings.draw(family, homes, slots)) for _ in range(DRAWS)]
            fast, exact = ([timed(each, method) for each in scenarios] for method in (Method.FAST, Method.EXACT))
            above = max(
                (quick.cost - best.cost) / abs(best.cost) for (quick, _), (best, _) in zip(fast, exact, strict=True)
            )
            cells = [family, size, len(scenarios[0].jobs), scenarios[0].horizon.slots]
            cells += [f"{median(seconds for _, seconds in runs):.2f}" for runs in (fast, exact)]
            cells += [f"{sum(each.status == 'optimal' for each, _ in exact)} of {DRAWS}", f"{above:.1%}"]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
