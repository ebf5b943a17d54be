"""Reading what an organiser publishes."""

from pathlib import Path

from solver_core.community.rounds import RoundTerms
from solver_core.community.tariff import Tariff

from .json_text import fields_of, read_json


def read_tariff(path: Path) -> Tariff:
    """Return the tariff in a JSON file."""
    with fields_of(path):
        return Tariff.from_dict(read_json(path))


def read_round_terms(path: Path) -> RoundTerms:
    """Return the terms for day-ahead rounds in a JSON file."""
    with fields_of(path):
        return RoundTerms.from_dict(read_json(path))
