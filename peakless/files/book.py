"""Reading the offers of one interval."""

from pathlib import Path

from solver_core.market import Book

from .json_text import fields_of, read_json


def read_book(path: Path) -> Book:
    """Return the book in a JSON file."""
    with fields_of(path):
        return Book.from_dict(read_json(path))
