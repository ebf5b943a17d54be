"""Reading the household of a backtest."""

from pathlib import Path

from solver_core.simulation import Setup

from .json_text import fields_of, read_json
from .text import FileError


def read_setup(path: Path) -> Setup:
    """Return the set-up in a JSON file."""
    if not isinstance(data := read_json(path), dict):
        raise FileError(path, "must be one JSON object, as --print-setup prints it")
    with fields_of(path):
        return Setup.from_dict(data)
