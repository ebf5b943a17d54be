"""Reading a scenario, on its own or from the integration's diagnostics."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from solver_core import Scenario, ScenarioError

from .text import FileError, read_text


def read_scenario(path: Path) -> Scenario:
    """Return the scenario in a JSON file."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, times in Counter(key for key, _ in pairs).items():
            if times > 1:
                raise FileError(path, key[:60], "is given twice in one object")
        return dict(pairs)

    try:
        data = json.loads(read_text(path), object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise FileError(
            path, f"line {error.lineno}, column {error.colno}", f"is not valid JSON ({error.msg})"
        ) from None
    except (RecursionError, ValueError):
        raise FileError(path, "is nested too deeply, or has a number with too many digits") from None

    match data:
        case {"data": {"scenario": None}} | {"scenario": None}:
            raise FileError(
                path, "scenario", "is empty, because Peakless had no plan when these diagnostics were saved"
            )
        case {"data": {"scenario": inner}} | {"scenario": inner}:
            data = inner
    try:
        return Scenario.from_dict(data)
    except ScenarioError as error:
        raise FileError(path, error.field, error.cause) from None
