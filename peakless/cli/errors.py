"""Bad input and lost work end every command the same way."""

from typing import NoReturn

import typer


def printable(text: str) -> str:
    """Replace control characters, so that a name from a file cannot send commands to the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def fail(message: object, status: int = 1) -> NoReturn:
    """Print one line on standard error, and exit."""
    typer.echo(f"peakless: {printable(str(message))}", err=True)
    raise typer.Exit(status)


def refuse(message: object) -> NoReturn:
    """Fail with the status for bad input."""
    fail(message, 2)
