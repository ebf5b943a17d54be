"""Reading JSON, with errors that name the place."""

import json
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from solver_core import ScenarioError

from .text import FileError, read_text


def read_json(path: Path) -> Any:
    """Return the value in a file."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, times in Counter(key for key, _ in pairs).items():
            if times > 1:
                raise FileError(path, key[:60], "is given twice in one object")
        return dict(pairs)

    try:
        return json.loads(read_text(path), object_pairs_hook=without_repeats)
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
