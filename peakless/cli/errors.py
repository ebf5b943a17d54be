"""Bad input ends every command the same way."""

from typing import NoReturn

import typer


def printable(text: str) -> str:
    """Keep people's text from steering the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def refuse(message: object) -> NoReturn:
    """Print one line on standard error, and exit with 2."""
    typer.echo(f"peakless: {printable(str(message))}", err=True)
    raise typer.Exit(2)
