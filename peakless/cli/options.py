"""Options that several commands have."""

from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from solver_core.simulation.times import zone_named

from .errors import refuse

EXAMPLES = Path(__file__).parents[1] / "examples"

AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Text = str | None


def zone_option(option: str, name: str | None) -> ZoneInfo | None:
    """Return the time zone that an option names, if it was given."""
    try:
        return None if name is None else zone_named(name)
    except ValueError as error:
        refuse(f"{option}: {error}")


def check_range(option: str, value: int | None, low: int, high: int) -> None:
    """Refuse a number outside its limits, if it was given."""
    if value is not None and not low <= value <= high:
        refuse(f"{option}: must be from {low} to {high}, not {value}")
