"""The simulation through its command, for the day on which the clocks go back."""

import json
import subprocess
import sys
from pathlib import Path

from .mishaps import KINDS

CHECKOUT = Path(__file__).parents[2]
PROMISES = {"cut", "dead", "deadline", "stranded", "writes", "books", "hub", "log"}


def campaign(results):
    command = [sys.executable, "-m", "tests.month", "1", "--days", "1", "--mishaps-a-day", "50", "--results", results]
    return subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, check=False)


def test_every_promise_holds_through_every_kind_of_mishap(tmp_path):
    first = campaign(results := tmp_path / "results.jsonl")
    assert first.returncode == 0, first.stdout + first.stderr
    result = json.loads(line := results.read_text())
    assert {kind for kind, count in result["mishaps"].items() if count} == set(KINDS)
    assert {check.partition(":")[0] for check in result["checks"]} == PROMISES

    resumed = campaign(results)
    assert (resumed.stdout, results.read_text()) == (first.stdout, line)
