"""Reading JSON, with errors that name the place."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solver_core import ScenarioError
from solver_core.model.errors import without_repeats

from .text import FileError, read_text

MAX_CONTAINERS = 1_000_000
"""An empty one is two characters in the file, and thirty times that in memory."""


def read_json(path: Path) -> Any:
    """Return the value in a file."""
    text = read_text(path)
    if text.count("{") + text.count("[") > MAX_CONTAINERS:
        raise FileError(path, f"has more than the limit of {MAX_CONTAINERS:,} lists and objects")
    try:
        with fields_of(path):
            return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise FileError(
            path, f"line {error.lineno}, column {error.colno}", f"is not valid JSON ({error.msg})"
        ) from None
    except (RecursionError, ValueError):
        raise FileError(path, "is nested too deeply, or has a number with too many digits") from None


@contextmanager
def fields_of(path: Path) -> Iterator[None]:
    """Add the file's name to the error for one of its fields."""
    try:
        yield
    except ScenarioError as error:
        raise FileError(path, error.field, error.cause) from None
