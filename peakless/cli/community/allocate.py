"""`peakless community allocate`."""

import json
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Column, Table

from solver_core.community import allocation

from ...files import FileError
from ...files.documents import read_declarations
from ..errors import printable, refuse
from ..options import AsJson
from ..output import plain_console, progress, solver_chatter_to_stderr


def allocate(
    file: Annotated[Path, typer.Argument(metavar="FILE.json", help="The supply's cost, and what each user declares.")],
    concentrated: Annotated[
        bool, typer.Option("--concentrated", help="Run tasks at full power in few stretches, not spread evenly.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Share out power by the VCG mechanism, and find what each user pays."""
    try:
        problem = read_declarations(file)
        with solver_chatter_to_stderr(), progress("Finding the payments") as report:
            result = allocation.allocate(problem, concentrated=concentrated, report=report)
    except FileError as error:
        refuse(error)
    except allocation.AllocationError as error:
        refuse(f"{file}: no answer could be proven right, since {error}; are its numbers all in the same units?")
    if as_json:
        typer.echo(json.dumps(result.to_dict()))
        return
    console = plain_console()
    console.print(f"The welfare is {result.welfare:.3f}.", style="bold", end="\n\n")
    console.print(_slots(result), "", _users(problem, result), "", sep="\n")
    console.print(
        f"The users pay {result.payments:z.3f}, and the provider's cost is {result.cost:z.3f}.",
        f"That leaves it {result.surplus:z.3f}.",
        sep="\n",
    )


def _table(first: str, *numbers: str) -> Table:
    columns = (Column(heading, justify="right", no_wrap=True) for heading in numbers)
    return Table(Column(first, overflow="fold"), *columns, box=None, pad_edge=False)


def _slots(result: allocation.Allocation) -> Table:
    """Return the table of slots, with one row for consecutive slots that have the same figures."""
    table = _table("slot", "load kW", "price per kWh")
    rows = [(f"{kw:.3f}", f"{price:z.4f}") for kw, price in zip(result.load_kw, result.prices, strict=True)]
    for row, numbered in groupby(enumerate(rows, 1), key=lambda each: each[1]):
        slots = [slot for slot, _ in numbered]
        table.add_row(f"{slots[0]}-{slots[-1]}" if slots[1:] else str(slots[0]), *row)
    return table


def _users(problem: allocation.Problem, result: allocation.Allocation) -> Table:
    table = _table("user", "kWh", "peak kW", "payment", "at those prices", "payoff")
    for name, grant in result.users.items():
        bill = problem.hours * sum(kw * price for kw, price in zip(grant.power_kw, result.prices, strict=True))
        numbers = problem.hours * sum(grant.power_kw), max(grant.power_kw), grant.payment, bill, grant.payoff
        table.add_row(printable(name), *(f"{number:z.3f}" for number in numbers))
    return table
