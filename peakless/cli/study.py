"""`peakless study`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..process_pool import WorkerLostError
from ..studies import STUDIES, Findings, StudyOptions
from .errors import fail, refuse
from .options import check_range
from .output import check_plot_name, number_table, plain_console, progress, solver_chatter_to_stderr, writing_to

MOST_DAYS = 2000


def study(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of: {', '.join(STUDIES)}.")],
    seed: Annotated[int, typer.Option(metavar="N", help="Chooses the simulated days.")] = 0,
    days: Annotated[
        int | None, typer.Option(metavar="N", help="How many days. Fewer are quicker, and vary more.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the study as PNG, SVG or PDF.")] = None,
) -> None:
    """Repeat an experiment of the thesis on Peakless's own code."""
    if name not in STUDIES:
        refuse(f"there is no study {name!r}; choose from: {', '.join(STUDIES)}")
    if seed < 0:
        refuse(f"--seed: must be 0 or more, not {seed}")
    check_range("--days", days, 1, MOST_DAYS)
    check_plot_name(plot)

    try:
        with solver_chatter_to_stderr(), progress(f"Studying {name}") as report:
            findings = STUDIES[name](StudyOptions(seed=seed, days=days, with_plot=plot is not None, report=report))
    except WorkerLostError as error:
        fail(error)
    # The figures come first, so that a plot that cannot be written does not cost them.
    if as_json:
        typer.echo(json.dumps({**findings.figures, "seed": seed, **findings.details}))
    else:
        _print(findings)
    if plot is not None:
        from matplotlib.figure import Figure  # noqa: PLC0415 - matplotlib takes a second to import

        figure = Figure(figsize=(11, 8), layout="constrained")
        findings.draw(figure)
        with writing_to(plot):
            figure.savefig(plot)


def _print(findings: Findings) -> None:
    measures = findings.columns or list(next(iter(findings.figures.values())))
    table = number_table("", *measures)
    for case, figures in findings.figures.items():
        table.add_row(case, *(f"{figures[measure]:.3f}" for measure in measures))
    console = plain_console()
    console.print(findings.title, style="bold", end="\n\n")
    console.print(table)
    console.print("", *findings.remarks, sep="\n")
