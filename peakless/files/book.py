"""Reading the offers of one interval."""

from pathlib import Path

from solver_core import ScenarioError
from solver_core.market import Book

from .json_text import read_json
from .text import FileError


def read_book(path: Path) -> Book:
    """Return the book in a JSON file."""
    try:
        return Book.from_dict(read_json(path))
    except ScenarioError as error:
        raise FileError(path, error.field, error.cause) from None
