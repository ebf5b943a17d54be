"""`peakless community design-tariff`."""

import json
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from solver_core import ScenarioError
from solver_core.community.pricing.design import design_tariff as design
from solver_core.community.pricing.judgement import judge, judged_days
from solver_core.community.pricing.search import DesignMethod
from solver_core.community.pricing.shards import SHARD_SIZE
from solver_core.community.pricing.simulator import Simulator

from ...files import FileError
from ...files.statistics import read_design_input
from ...process_pool import WorkerLostError, pool_if_several, usual_workers
from ..errors import fail, refuse
from ..options import EXAMPLES, check_range
from ..output import check_plot_name, solver_chatter_to_stderr, writing_to
from .cluster import ClusterError, dask_cluster
from .design_report import print_report, steps_shown, summary

EXAMPLE = EXAMPLES / "statistics.json"
MOST_STEPS, MOST_DAYS, MOST_WORKERS = 100_000, 2000, 60


def _number(help_text: str, metavar: str = "PRICE") -> Any:
    return typer.Option(metavar=metavar, help=help_text)


def design_tariff(
    file: Annotated[
        Path | None, typer.Argument(metavar="STATISTICS.json", help="The community's appliance statistics.")
    ] = None,
    example: Annotated[bool, typer.Option("--example", help="Use a made-up street of 50 homes.")] = False,
    today_price: Annotated[float | None, _number("Today's flat price per kWh, whose mean bill is kept.")] = None,
    today_tariff: Annotated[Path | None, typer.Option(metavar="FILE", help="Today's tariff, if not flat.")] = None,
    min_price: Annotated[float | None, _number("By default half of today's mean price.")] = None,
    max_price: Annotated[float | None, _number("By default 1.5 times today's mean price.")] = None,
    min_block_price: Annotated[float | None, _number("For what is above the threshold. By default the price.")] = None,
    max_block_price: Annotated[float | None, _number("By default 3 times today's mean price.")] = None,
    min_threshold_kw: Annotated[float | None, _number("For one home. By default 1.", "KW")] = None,
    max_threshold_kw: Annotated[float | None, _number("By default 10.", "KW")] = None,
    method: Annotated[
        DesignMethod | None, typer.Option(help="By default fdps for slots of an hour, and spps for shorter ones.")
    ] = None,
    steps: Annotated[int | None, _number("Of the search. Fewer are quicker, and cut less.", "N")] = None,
    days: Annotated[int | None, _number("How many other days the tariff is judged on.", "N")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Chooses the simulated homes.")] = 0,
    bound: Annotated[bool, typer.Option("--bound", help="Also find the PAR that no tariff can beat.")] = False,
    workers: Annotated[int | None, _number("Processes. By default one a core, up to 8.", "N")] = None,
    address: Annotated[
        str | None, typer.Option("--cluster", metavar="ADDRESS", help="Work on this Dask scheduler's cluster.")
    ] = None,
    output: Annotated[Path, typer.Option(metavar="FILE", help="Where the tariff is written.")] = Path("tariff.json"),
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw load and tariff as PNG, SVG or PDF.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the tariff and its figures as JSON.")] = False,
) -> None:
    """Find prices and thresholds that flatten a community's load, at no higher mean bill."""
    if (file is not None) == example:
        refuse("give either a statistics file or --example")
    file = file or EXAMPLE
    _check_one_of({"--today-price": today_price, "--today-tariff": today_tariff})
    _check_one_of({"--workers": workers, "--cluster": address})
    check_range("--steps", steps, 1, MOST_STEPS)
    check_range("--days", days, 2, MOST_DAYS)
    check_range("--workers", workers, 1, MOST_WORKERS)
    check_range("--seed", seed, 0, 2**63 - 1)
    limits = {
        "min_price": min_price,
        "max_price": max_price,
        "min_block_price": min_block_price,
        "max_block_price": max_block_price,
        "min_threshold_kw": min_threshold_kw,
        "max_threshold_kw": max_threshold_kw,
    }
    try:
        given = {key: value for key, value in limits.items() if value is not None}
        known = read_design_input(file, today_tariff or today_price, given)
    except (FileError, ScenarioError) as error:
        refuse(error)
    homes = known.statistics.homes
    if bound and homes > SHARD_SIZE:
        refuse(f"{file}: homes: --bound is for at most {SHARD_SIZE} homes, not {homes}")
    check_plot_name(plot)
    _check_writable("--output", output, [file, today_tariff])
    _check_writable("--plot", plot, [file, today_tariff, output])

    # A step of FDPS tries each slot's three numbers, so with many slots it takes too long.
    method = method or (DesignMethod.FDPS if known.statistics.slot_minutes == 60 else DesignMethod.SPPS)
    pool = pool_if_several(workers or usual_workers()) if address is None else dask_cluster(address)
    try:
        with solver_chatter_to_stderr(), pool as executor:
            simulator, other_days = Simulator(known.statistics, seed, executor), judged_days(homes, days)
            with steps_shown() as report:
                designed = design(simulator, known.today, known.bounds, method, steps, report)
            judgement = judge(simulator, known.today, designed.tariff, other_days)
            lowest_kw = simulator.bound(other_days) if bound else None
    except ScenarioError as error:
        refuse(FileError(file, error.field, error.cause))
    except ClusterError as error:
        refuse(f"--cluster: {error}")
    except WorkerLostError as error:
        fail(f"{error}; no tariff was written")

    about = {"method": method.value, "seed": seed, "steps": designed.steps, **summary(judgement, homes, lowest_kw)}
    result = {**designed.tariff.to_dict(), "design": about}
    with writing_to(output):
        lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in result.items())
        output.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
    if as_json:
        typer.echo(json.dumps(result))
    else:
        print_report(designed.tariff, about, output)
    if plot is not None:
        from .design_plot import save_plot  # noqa: PLC0415 - matplotlib takes a second to import

        with writing_to(plot):
            save_plot(judgement, homes, plot)


def _check_one_of(options: dict[str, object]) -> None:
    if None not in options.values():
        refuse(f"give only one of {' and '.join(options)}")


def _check_writable(option: str, path: Path | None, in_use: list[Path | None]) -> None:
    """Try the file without changing it, so that minutes of work are not lost at the end."""
    if path is None:
        return
    with writing_to(path):
        if any(each is not None and os.path.realpath(each) == os.path.realpath(path) for each in in_use):
            refuse(f"{path}: {option}: would overwrite another file of this command; choose another name")
        is_new = not os.path.lexists(path)
        path.open("ab").close()
        if is_new:
            path.unlink()
