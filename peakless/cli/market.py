"""`peakless market`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..files import FileError
from ..files.documents import read_book
from .errors import printable, refuse
from .options import AsJson
from .output import number_table, plain_console

market = typer.Typer(help="Work out local trades.", no_args_is_help=True, rich_markup_mode=None)


@market.command()
def clear(
    file: Annotated[Path, typer.Argument(metavar="BOOK.json", help="The grid's prices, the demand and the offers.")],
    as_json: AsJson = False,
) -> None:
    """Find the price of one interval, and who sells how much."""
    try:
        book = read_book(file)
    except FileError as error:
        refuse(error)
    result = book.cleared()
    if as_json:
        typer.echo(json.dumps(result))
        return
    table = number_table("seller", "asks", "offers kWh", "sells kWh")
    for name, offer in sorted(book.offers.items(), key=lambda item: item[1].price):
        numbers = f"{float(offer.price):.4f}", f"{float(offer.energy):.3f}", f"{result['sold_kwh'][name]:.3f}"
        table.add_row(printable(name), *numbers)
    console = plain_console()
    console.print(f"The price is {result['price']:.4f} per kWh.", style="bold", end="\n\n")
    console.print(table)
    console.print(f"\n{result['from_grid_kwh']:.3f} of {float(book.demand_kwh):.3f} kWh come from the grid.")
