"""Reading what the users of one round declare."""

from pathlib import Path

from solver_core.community.allocation import Problem

from .json_text import fields_of, read_json


def read_declarations(path: Path) -> Problem:
    """Return the round in a JSON file."""
    with fields_of(path):
        return Problem.from_dict(read_json(path))
