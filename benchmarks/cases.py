"""Plans the reference cases with both methods and with EMHASS, checks every plan, and prints times, costs and ratios.

`scripts/benchmark` installs EMHASS and runs this. It exits with 1 if a target is missed.
"""

import argparse
import json
import runpy
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory
from time import monotonic, perf_counter
from typing import Any

from solver_core import Method, Scenario, plan
from solver_core.planning.milp.highs import Effort, branch_and_bound
from solver_core.planning.milp.linear import NO_ROWS
from solver_core.planning.problem.problem import SlotProblem
from solver_core.planning.search.relaxed_home import RelaxedHome

from .siblings import Case, Siblings, reference_cases

TIMES_FASTER, TIMES_THE_RELAXATION = 10, 50
PROOF_SECONDS = 20


@dataclass(frozen=True)
class CaseRun:
    """A plan's cost by the checker, infinite if it breaks a rule or falls short, and the time that it took."""

    cost: float
    seconds: float
    status: str
    repeat_seconds: float = 0.0


@dataclass(frozen=True)
class Row:
    """One case."""

    name: str
    best: float
    exact: CaseRun
    fast: CaseRun
    emhass: CaseRun | None
    relaxation_seconds: float

    def misses(self) -> Iterator[str]:
        """Name the targets that it misses."""
        share = 0.01 if self.name.startswith(("block", "peak")) else 0.005
        if self.exact.cost - self.best > max(0.02, share * abs(self.best)):
            yield f"{self.name}: `exact` is outside the tolerance"
        if self.fast.cost - self.best > max(0.25, 0.05 * abs(self.best)):
            yield f"{self.name}: `fast` is outside the tolerance"
        if self.name.startswith("block") and self.exact.seconds > TIMES_THE_RELAXATION * self.relaxation_seconds:
            yield f"{self.name}: `exact` takes over {TIMES_THE_RELAXATION} times as long as the relaxation"

    def cells(self) -> list[str]:
        """Return its line of the table."""
        cells = [self.name, f"{self.best:.3f}"]
        for run in (self.fast, self.exact):
            cells += [f"{run.cost:.3f}", f"{1000 * run.seconds:.0f}"]
        cells += [self.exact.status, f"{self.exact.seconds / self.relaxation_seconds:.0f}"]
        if (peer := self.emhass) is None:
            return [*cells, *[""] * 5]
        times = peer.seconds, peer.repeat_seconds
        ratios = [f"{seconds / self.exact.seconds:.1f}" for seconds in times]
        return [*cells, f"{peer.cost:.3f}", *(f"{1000 * seconds:.0f}" for seconds in times), *ratios]


class Judge:
    """Prices plans with the checker that comes with the cases, which shares nothing with either planner."""

    def __init__(self, folder: Path) -> None:
        self._tools = folder / "tools"
        self._check: Callable[[Case, Any], Any] = runpy.run_path(str(self._tools / "check_plan.py"))["check"]

    def peakless(self, case: Case, method: Method) -> CaseRun:
        """Time one plan from the scenario's JSON to the plan's, with its verifier."""
        began = perf_counter()
        result = plan(Scenario.from_dict(case), method).to_dict()
        seconds = perf_counter() - began
        return CaseRun(self._cost(case, result), seconds, result["status"])

    def emhass(self, cases: Mapping[str, Case]) -> dict[str, CaseRun]:
        """Plan in one process. Its first case is planned twice, so that no time includes an import."""
        with TemporaryDirectory() as folder:
            paths = [Path(folder, f"{name}.json") for name in cases]
            for path, case in zip(paths, cases.values(), strict=True):
                path.write_text(json.dumps(case), encoding="utf-8")
            command: list[str | Path] = [
                sys.executable,
                "-B",
                self._tools.absolute() / "emhass_plan.py",
                paths[0],
                *paths,
            ]
            lines = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, check=True).stdout.splitlines()
        return {
            name: CaseRun(self._cost(case, result), result["solve_seconds"], result["status"], result["warm_seconds"])
            for (name, case), result in zip(cases.items(), map(json.loads, lines[1:]), strict=True)
            if result
        }

    def _cost(self, case: Case, result: Any) -> float:
        verdict = self._check(case, result)
        return float("inf") if verdict.faults or verdict.unmet_kwh + verdict.over_limit_kwh > 0.01 else verdict.cost


def relaxation_seconds(case: Case) -> float:
    """Time the call to HiGHS alone."""
    problem, times = SlotProblem(Scenario.from_dict(case)), []
    for _ in range(5):
        home = RelaxedHome(problem, float("inf"))
        began = perf_counter()
        home.root()
        times.append(perf_counter() - began)
    return median(times)


def searched_cost(case: Case) -> float:
    """Return the best cost that HiGHS finds on the whole programme, for a case that has no best known one."""
    home = RelaxedHome(SlotProblem(Scenario.from_dict(case)), float("inf"))
    effort = Effort(gap=1e-3, nodes=10**9, deadline=monotonic() + PROOF_SECONDS)
    solution = branch_and_bound(home.milp.program, home.relaxation.objective, home.relaxation.bounds, NO_ROWS, effort)
    draft = solution and home.dispatched(home.milp.draft(solution.x).jobs)
    return home.problem.cost(draft) if draft else float("inf")


def main(folder: Path, siblings: int, seed: int, *, alone: bool) -> int:
    """Print a Markdown table and a summary, and return the exit status."""
    judge, known = Judge(folder), json.loads((folder / "best-costs.json").read_bytes())
    cases = dict(Siblings(folder, seed).of_each_family(siblings)) if siblings else reference_cases(folder)
    peers = {} if alone else judge.emhass(cases)
    judge.peakless(next(iter(cases.values())), Method.EXACT)

    print(
        "| Case | Best | `fast` | ms | `exact` | ms | Status | x LP | EMHASS | First ms | Repeat ms | Ratio | Repeat |"
    )
    print(f"| --- |{' ---: |' * 12}")
    rows = []
    for name, case in cases.items():
        runs, peer = (judge.peakless(case, Method.EXACT), judge.peakless(case, Method.FAST)), peers.get(name)
        relaxation = relaxation_seconds(case)
        costs = [run.cost for run in (*runs, peer) if run]
        best = known[name]["cost"] if name in known else min(searched_cost(case), *costs)
        rows.append(Row(name, best, *runs, peer, relaxation))
        print(f"| {' | '.join(rows[-1].cells())} |", flush=True)

    misses = [miss for row in rows for miss in row.misses()]
    if pairs := [(row.emhass, row.exact.seconds) for row in rows if row.emhass]:
        first = geometric_mean(peer.seconds / seconds for peer, seconds in pairs)
        repeat = geometric_mean(peer.repeat_seconds / seconds for peer, seconds in pairs)
        print(f"\nOver {len(pairs)} cases, `exact` is {first:.1f} times as fast as EMHASS's first solve", end="")
        print(f" and {repeat:.1f} times as fast as its repeat solve, as geometric means.")
        misses += [f"`exact` is not {TIMES_FASTER} times as fast as EMHASS"] * (first < TIMES_FASTER)
    print("", *misses or ["No target is missed."], sep="\n")
    return int(bool(misses))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="has cases/, best-costs.json, tools/ and data/")
    parser.add_argument("--alone", action="store_true", help="leave EMHASS out")
    parser.add_argument("--siblings", type=int, default=0, help="plan so many new cases of each family instead")
    parser.add_argument("--seed", type=int, default=0, help="draws those")
    sys.exit(main(**vars(parser.parse_args())))
