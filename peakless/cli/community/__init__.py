"""`peakless community`."""

import typer

from .allocate import allocate
from .design import design_tariff

community = typer.Typer(help="Flatten a neighbourhood's peak.", no_args_is_help=True, rich_markup_mode=None)
community.command()(allocate)
community.command()(design_tariff)
