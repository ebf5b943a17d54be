"""What the organiser's commands share: the database, some options, and ending on an error."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date, datetime, time
from pathlib import Path
from typing import Annotated

import typer

from solver_core.market import interval_start
from solver_core.model.clock import on_day
from solver_core.model.fields import YEARS

from ...files import FileError
from ...hub.database import CommunityRecord, Database, HubError
from ..errors import refuse

USUAL_FILE = Path("peakless-hub.db")
VARIABLE = "PEAKLESS_HUB_DATABASE"

DatabaseOption = Annotated[
    Path | None,
    typer.Option("--database", metavar="FILE", help=f"The hub's file; by default ${VARIABLE}, or {USUAL_FILE}."),
]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The member, as its statements name it.")]


@contextmanager
def refusing(path: Path) -> Iterator[None]:
    """Turn what can go wrong with a hub's files into a message."""
    try:
        yield
    except (HubError, FileError) as error:
        refuse(error)
    except sqlite3.Error as error:
        refuse(f"{path}: {error}")
    except BrokenPipeError:
        raise
    except OSError as error:
        refuse(f"{error.filename or path}: {error.strerror}")


@contextmanager
def opened(context: typer.Context, path: Path | None) -> Iterator[Database]:
    """Open the database that is named after the command, or else before it."""
    with refusing(path := path or context.obj), closing(Database(path)) as database:
        yield database


def day_option(option: str, typed: str) -> date:
    """Return the date that an option gives."""
    try:
        day = date.fromisoformat(typed)
    except ValueError:
        day = date.min
    if day.year not in YEARS[1:]:
        refuse(f"{option}: must be a date such as 2027-01-01, not {typed!r}")
    return day


def time_option(option: str, typed: str | None, community: CommunityRecord) -> datetime | None:
    """Return the start of the day that an option gives or, if it has a time of day too, of that interval."""
    if typed is None:
        return None
    day, _, clock = typed.strip().replace("T", " ").partition(" ")
    if not clock:
        return on_day(day_option(option, day), time(), community.zone)
    try:
        at = time.fromisoformat(clock.strip())
    except ValueError:
        refuse(f"{option}: must be a date such as 2027-01-01, or a time such as '2027-01-01 10:30', not {typed!r}")
    moment = on_day(day_option(option, day), at.replace(tzinfo=None), at.tzinfo or community.zone)
    return interval_start(moment, community.interval)


def check_output(output: Path, database: Database) -> None:
    """Refuse to write over the books."""
    if output.exists() and output.samefile(database.path):
        refuse(f"--output: {output} is the hub's database")
