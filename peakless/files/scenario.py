"""Reading a scenario, on its own or from the integration's diagnostics."""

from pathlib import Path

from solver_core import Scenario

from .json_text import fields_of, read_json
from .text import FileError


def read_scenario(path: Path) -> Scenario:
    """Return the scenario in a JSON file."""
    data = read_json(path)
    match data:
        case {"data": {"scenario": None}} | {"scenario": None}:
            raise FileError(
                path, "scenario", "is empty, because Peakless had no plan when these diagnostics were saved"
            )
        case {"data": {"scenario": inner}} | {"scenario": inner}:
            data = inner
    with fields_of(path):
        return Scenario.from_dict(data)
