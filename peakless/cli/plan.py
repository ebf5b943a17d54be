"""`peakless plan`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import solver_core

from ..files import FileError, read_scenario
from .errors import fail, refuse
from .options import EXAMPLES
from .output import check_plot_name, solver_chatter_to_stderr, writing_to
from .plan_report import print_timeline

EXAMPLE = EXAMPLES / "home.json"


def plan(
    file: Annotated[
        Path | None, typer.Argument(metavar="SCENARIO.json", help="A scenario, or the integration's diagnostics.")
    ] = None,
    method: Annotated[solver_core.Method, typer.Option(help="How to plan.")] = solver_core.Method.EXACT,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long exact may search.")
    ] = solver_core.DEFAULT_TIME_LIMIT,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the plan as PNG, SVG or PDF.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Plan the example home.")] = False,
    print_example: Annotated[bool, typer.Option("--print-example", help="Print the example, to edit it.")] = False,
) -> None:
    """Plan a scenario."""
    if print_example:
        typer.echo(EXAMPLE.read_text(encoding="utf-8"), nl=False)
        return
    if example == (file is not None):
        refuse("give either a scenario file or --example")
    if not time_limit >= 0:
        refuse(f"--time-limit: must be a number of seconds, not {time_limit}")
    check_plot_name(plot)
    try:
        scenario = read_scenario(file or EXAMPLE)
    except FileError as error:
        refuse(error)

    try:
        with solver_chatter_to_stderr():
            result = solver_core.plan(scenario, method, time_limit)
    except solver_core.PlanningError as error:
        fail(f"no plan passed the verifier, which is a fault in Peakless: {error}")
    if plot is not None:
        from .plan_plot import save_plot  # noqa: PLC0415 - matplotlib takes a second to import

        with writing_to(plot):
            save_plot(scenario, result, plot)
    if as_json:
        typer.echo(json.dumps(result.to_dict()))
    else:
        print_timeline(scenario, result)
