import json
import subprocess
import sys

import pytest

from .scenarios import METHODS, solve

FAMILIES = ["plugs", "solar", "battery", "block", "peak", "large"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", [f"{family}-{number}" for family in FAMILIES for number in range(1, 5)])
def test_a_plan_is_near_the_best_known_cost(real_data, tmp_path, name, method):
    case = real_data / "cases" / f"{name}.json"
    best = json.loads((real_data / "best-costs.json").read_text())[name]
    # The limit is generous so that a busy machine cannot fail this. benchmarks/cases.py measures the default.
    result = solve(json.loads(case.read_text()), method, time_limit=12)

    (tmp_path / "plan.json").write_text(json.dumps(result))
    command = [sys.executable, real_data / "tools" / "check_plan.py", case, tmp_path / "plan.json"]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stdout
    assert "unmet 0.000 kWh, over the limits 0.000 kWh" in checked.stdout
    least, share = (0.02, 0.01 if name.startswith(("block", "peak")) else 0.005) if method == "exact" else (0.25, 0.05)
    assert best["bound"] - 0.001 <= result["cost"] <= best["cost"] + max(least, share * abs(best["cost"]))
