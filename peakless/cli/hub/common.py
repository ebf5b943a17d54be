"""Finding the database, and ending a command on its errors."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ...files import FileError
from ...hub.database import Database, HubError
from ..errors import refuse

USUAL_FILE = Path("peakless-hub.db")
VARIABLE = "PEAKLESS_HUB_DATABASE"

DatabaseOption = Annotated[
    Path | None,
    typer.Option("--database", metavar="FILE", help=f"The hub's file; by default ${VARIABLE}, or {USUAL_FILE}."),
]
Name = Annotated[str, typer.Argument(metavar="NAME", help="The member, as its statements name it.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Text = str | None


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
