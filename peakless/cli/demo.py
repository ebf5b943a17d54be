"""`peakless demo`."""

import asyncio
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from ..files import FileError, read_prices
from ..release import INTEGRATION
from .errors import refuse


def demo(
    prices: Annotated[Path | None, typer.Option(metavar="FILE", help="Replay the real prices in a CSV file.")] = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 8123,
    *,
    empty: Annotated[bool, typer.Option("--empty", help="Leave adding Peakless to you, as in a new home.")] = False,
) -> None:
    """Run Home Assistant with Peakless and a simulated house. Start this with scripts/demo."""
    try:
        quotes = read_prices(prices) if prices else None
    except FileError as error:
        refuse(error)
    if not INTEGRATION.is_dir() or not all(map(find_spec, ("homeassistant", "kasa"))):
        refuse("the demo needs Home Assistant; clone the repository and run scripts/demo, which sets that up")
    from ..demo.instance import InstanceError  # noqa: PLC0415 - these need Home Assistant's packages
    from ..demo.run import run_demo  # noqa: PLC0415

    try:
        with suppress(KeyboardInterrupt, asyncio.CancelledError):
            asyncio.run(run_demo(port, quotes, typer.echo, is_empty=empty))
    except InstanceError as error:
        refuse(error)
