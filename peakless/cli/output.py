"""What several commands share: a clean standard output, tables, plot files and a progress bar."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import Progress
from rich.table import Column, Table

from .errors import refuse

PLOT_FORMATS = (".png", ".svg", ".pdf")


@contextmanager
def solver_chatter_to_stderr() -> Iterator[None]:
    """Keep standard output for the result. HiGHS prints some of its debugging lines straight to it.

    Worker processes that are spawned inside this block inherit the diversion.
    """
    sys.stdout.flush()
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(stdout, 1)
        os.close(stdout)


def plain_console() -> Console:
    """Return a console that does not read names from files as markup or emoji."""
    return Console(highlight=False, markup=False, emoji=False)


def number_table(first: str, *others: str) -> Table:
    """Return an empty table with a column of names, and columns of numbers beside it."""
    return Table(first, *(Column(each, justify="right") for each in others), box=None, pad_edge=False)


def check_plot_name(path: Path | None) -> None:
    """Refuse a plot that could not be saved, before the work for it is done."""
    if path is None:
        return
    if path.suffix.lower() not in PLOT_FORMATS:
        refuse(f"{path}: --plot: the name must end in one of {', '.join(PLOT_FORMATS)}")
    with writing_to(path):
        if not path.parent.is_dir():
            refuse(f"{path}: cannot be written (there is no folder {path.parent})")


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Turn a failure to write a file into a message."""
    try:
        yield
    except OSError as error:
        refuse(f"{path}: cannot be written ({error.strerror})")


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar on standard error, if that is a terminal. Yields a function of the steps done and their total."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal) as bar:
        task = bar.add_task(description, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
