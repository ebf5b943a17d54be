"""`peakless community`."""

import typer

community = typer.Typer(help="Flatten a neighbourhood's peak.", no_args_is_help=True, rich_markup_mode=None)
