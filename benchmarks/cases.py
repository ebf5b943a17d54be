"""Times both methods on the reference cases, and holds their costs against the best known.

Usage: python -m benchmarks.cases FOLDER, where the folder has cases/ and best-costs.json.
"""

import json
import sys
from pathlib import Path
from time import perf_counter

from solver_core import Method, Scenario, plan


def main(folder: Path) -> int:
    """Print a Markdown table, and return the number of cases in which `exact` misses its tolerance."""
    best_costs = json.loads((folder / "best-costs.json").read_text(encoding="utf-8"))
    print("| Case | Best known | Allowed above | `exact` above | Seconds | Status | `fast` above | Seconds |")
    print("| --- | ---: | ---: | ---: | ---: | --- | ---: | ---: |")
    misses = 0
    for path in sorted((folder / "cases").glob("*.json")):
        scenario, best = Scenario.from_dict(json.loads(path.read_bytes())), best_costs[path.stem]["cost"]
        allowed = max(0.02, abs(best) * (0.01 if path.stem.startswith(("block", "peak")) else 0.005))
        cells = [path.stem, f"{best:.3f}", f"{allowed:.3f}"]
        for method in Method:
            began = perf_counter()
            result = plan(scenario, method)
            cells += [f"{round(result.cost - best, 3) + 0:.3f}", f"{perf_counter() - began:.2f}"]
            if method is Method.EXACT:
                cells.append(result.status)
                misses += bool(result.shortfalls) or result.cost - best > allowed
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\n{misses} outside the tolerance")
    return misses


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
