"""Plans the scenarios of real homes with both methods and with an earlier release, and prints times, costs and ratios.

Usage: python -m benchmarks.homes FOLDER, where the folder has home-cases/. It exits with 1 if a target is missed.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from solver_core import DEFAULT_TIME_LIMIT
from solver_core.planning.planner import SEARCH_SHARE

from .siblings import Case, HomeSiblings

ROOT = Path(__file__).parent.parent
RELEASED = "5e2e570"
TIMES_FASTER = 10

WORKER = """
import json, sys, time
from solver_core import Scenario, plan
for case in json.load(sys.stdin):
    began = time.process_time()
    result = plan(Scenario.from_dict(case), sys.argv[1]).to_dict()
    unmet_kwh = sum(each["kwh"] for each in result["shortfalls"] if each["cause"] != "over_limit")
    print(json.dumps([result["cost"], unmet_kwh, result["over_limit_kwh"], time.process_time() - began]), flush=True)
"""
"""It uses only what every release has, and plans with the `solver_core` of the folder in which it is started."""


@dataclass(frozen=True)
class HomeRun:
    """A plan, and the processor time that it took from JSON to JSON."""

    cost: float
    unmet_kwh: float
    over_limit_kwh: float
    seconds: float

    def cells(self) -> list[str]:
        """Return its part of a line of the table."""
        shortfalls = (f"{kwh:.2f}" if kwh else "" for kwh in (self.unmet_kwh, self.over_limit_kwh))
        return [f"{self.cost:.2f}", *shortfalls, f"{self.seconds:.2f}"]


def planned(cases: Mapping[str, Case], method: str, source: Path) -> dict[str, HomeRun]:
    """Plan in a process of its own, with the code in a folder."""
    command = [sys.executable, "-E", "-c", WORKER, method]
    scenarios = json.dumps(list(cases.values())).encode()
    lines = subprocess.run(command, cwd=source, input=scenarios, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    return {name: HomeRun(*json.loads(line)) for name, line in zip(cases, lines, strict=True)}


def planned_by_release(cases: Mapping[str, Case], commit: str) -> dict[str, HomeRun]:
    """Plan with the default method of another commit."""
    with TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", commit, "solver_core"], cwd=ROOT, stdout=subprocess.PIPE, check=True
        )
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
        return planned(cases, "exact", Path(folder))


def misses(limits: Mapping[str, float], exact: HomeRun, fast: HomeRun) -> Iterator[str]:
    """Name the targets that the plans for a case with known limits miss."""
    best = limits["best_cost"]
    for method, run, most_cost in (
        ("exact", exact, limits["most_cost"]),
        ("fast", fast, best + max(0.5, 0.1 * abs(best))),
    ):
        if run.over_limit_kwh or run.unmet_kwh > limits["most_unmet_kwh"]:
            yield f"`{method}` falls short"
        if run.cost > most_cost:
            yield f"`{method}` is too dear"
    if exact.seconds >= SEARCH_SHARE * DEFAULT_TIME_LIMIT:
        yield "`exact` meets the time limit"


def main(folder: Path, against: str, siblings: int, seed: int) -> int:
    """Print a Markdown table and a summary, and return the exit status."""
    limits = json.loads((folder / "home-cases" / "limits.json").read_bytes())
    paths = sorted((folder / "home-cases").glob("*-*.json"))
    cases = {path.stem: json.loads(path.read_bytes()) for path in paths}
    if siblings:
        draw = HomeSiblings(folder, seed).draw
        cases = {f"{name}-s{number}": draw(cases[name]) for name in limits for number in range(1, siblings + 1)}
    exact, fast = planned(cases, "exact", ROOT), planned(cases, "fast", ROOT)
    released = planned_by_release(cases, against)

    print(f"| Case | Best |{''.join(f' {each} | Unmet | Over | s |' for each in ('`exact`', '`fast`', against))}")
    print(f"| --- |{' ---: |' * 13}")
    missed = []
    for name in cases:
        best = f"{limits[name]['best_cost']:.2f}" if name in limits else ""
        print(f"| {' | '.join([name, best, *exact[name].cells(), *fast[name].cells(), *released[name].cells()])} |")
        if name in limits:
            missed += [f"{name}: {miss}" for miss in misses(limits[name], exact[name], fast[name])]
        if max(exact[name].seconds, fast[name].seconds) > DEFAULT_TIME_LIMIT:
            missed.append(f"{name}: takes longer than the time limit")

    timed = [name for name in cases if siblings or name in limits]
    ours, theirs = (sum(runs[name].seconds for name in timed) for runs in (exact, released))
    print(f"\nOver {len(timed)} cases, `exact` takes {ours:.1f} s, which is 1/{theirs / ours:.1f} of {theirs:.1f} s.")
    if not siblings and theirs < TIMES_FASTER * ours:
        missed.append(f"`exact` is not {TIMES_FASTER} times as fast")
    print("", *missed or ["No target is missed."], sep="\n")
    return int(bool(missed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="has home-cases/ and data/")
    parser.add_argument("--against", default=RELEASED, help="the commit to compare with")
    parser.add_argument("--siblings", type=int, default=0, help="plan so many new cases like each one instead")
    parser.add_argument("--seed", type=int, default=0, help="draws those")
    sys.exit(main(**vars(parser.parse_args())))
