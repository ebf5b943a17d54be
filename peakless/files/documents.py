"""Reading the JSON files that the commands take, other than scenarios and statistics."""

from pathlib import Path

from solver_core.community.allocation import Problem
from solver_core.community.rounds import RoundTerms
from solver_core.community.tariff import Tariff
from solver_core.market import Book
from solver_core.simulation import Setup

from .json_text import fields_of, read_json
from .text import FileError


def read_book(path: Path) -> Book:
    """Return the book in a JSON file."""
    with fields_of(path):
        return Book.from_dict(read_json(path))


def read_declarations(path: Path) -> Problem:
    """Return the round in a JSON file."""
    with fields_of(path):
        return Problem.from_dict(read_json(path))


def read_tariff(path: Path) -> Tariff:
    """Return the tariff in a JSON file."""
    with fields_of(path):
        return Tariff.from_dict(read_json(path))


def read_round_terms(path: Path) -> RoundTerms:
    """Return the terms for day-ahead rounds in a JSON file."""
    with fields_of(path):
        return RoundTerms.from_dict(read_json(path))


def read_setup(path: Path) -> Setup:
    """Return the set-up in a JSON file."""
    if not isinstance(data := read_json(path), dict):
        raise FileError(path, "must be one JSON object, as --print-setup prints it")
    with fields_of(path):
        return Setup.from_dict(data)
