"""A plan for a person to read in a terminal."""

from collections.abc import Sequence
from math import ceil
from statistics import fmean

from rich.table import Table
from rich.text import Text

from solver_core import Plan, Scenario
from solver_core.model import Cause, Horizon, Span

from .errors import printable
from .output import plain_console

LABEL_WIDTH = 16
MOST_RUNS = 6
CAUSES = {
    Cause.WINDOW: "short: more does not fit its window",
    Cause.ORDER: "short: it does not fit with the job before or after it",
    Cause.CROWDED: "short: the connection's limit leaves no room",
    Cause.END_LEVEL: "short of its targets",
    Cause.OVER_LIMIT: "beyond its limits",
}


def print_timeline(scenario: Scenario, plan: Plan) -> None:
    """Print a lane for each flow, then each job's runs, then the cost and the shortfalls."""
    console = plain_console()
    horizon = scenario.horizon
    marks = " ▁▂▃▄▅▆▇█" if console.encoding.startswith("utf") else " .:-=+*#@"
    per_column = ceil(horizon.slots / max(console.width - LABEL_WIDTH - 16, 12))

    def lane(label: str, values: Sequence[float], unit: str, style: str, *, from_zero: bool = True) -> None:
        columns = [fmean(values[slot : slot + per_column]) for slot in range(0, len(values), per_column)]
        low = 0.0 if from_zero else min(columns)
        high = max(columns)
        heights = [ceil(8 * (value - low) / (high - low) - 1e-3) if high - low > 1e-4 else 0 for value in columns]
        least_height = 0 if from_zero else 1
        bars = "".join(marks[max(height, least_height)] for height in heights)
        extent = f"{max(values):.1f} {unit}" if from_zero else f"{min(values):.2f}-{max(values):.2f}"
        name = Text(printable(label))
        name.truncate(LABEL_WIDTH, overflow="crop", pad=True)
        console.print(Text.assemble(name, " ", (bars, style), " ", (extent, "dim")), soft_wrap=True)

    console.print(f"{horizon.now:%a %d %b %Y %H:%M} to {horizon.end:%a %H:%M}, {horizon.start:%Z}\n", style="bold")
    console.print(" " * (LABEL_WIDTH + 1) + _axis(horizon, per_column), style="dim", soft_wrap=True)
    lane("price", scenario.import_price, "", "red", from_zero=False)
    if any(scenario.pv_kw):
        lane("solar", scenario.pv_kw, "kW", "yellow")
    for name, job in plan.jobs.items():
        lane(name, job.power_kw, "kW", "cyan")
    for name, battery in plan.batteries.items():
        lane(name, battery.stored_kwh, "kWh", "green")
    flows = {"import": plan.grid_kw, "export": [-kw for kw in plan.grid_kw], "curtailed": plan.curtailed_kw}
    for label, flow_kw in flows.items():
        if max(flow_kw) > 1e-4:
            lane(label, [max(kw, 0) for kw in flow_kw], "kW", "magenta")

    if plan.jobs:
        console.print()
        console.print(_jobs(horizon, plan))
    proof = "optimal" if plan.status == "optimal" else "feasible, not proven best"
    console.print(f"\nCost {plan.cost:.2f} ({plan.method} method; {proof})", style="bold")
    for short in plan.shortfalls:
        console.print(f"{printable(short.name)} is {short.kwh:.2f} kWh {CAUSES[short.cause]}", style="red")


def _axis(horizon: Horizon, per_column: int) -> str:
    """Label every twelfth column with its time."""
    slots = range(0, horizon.slots, 12 * per_column)
    return "".join(f"|{horizon.start + slot * horizon.step:%a %H:%M}".ljust(12) for slot in slots).rstrip()


def _jobs(horizon: Horizon, plan: Plan) -> Table:
    table = Table(box=None, pad_edge=False)
    for heading in ("Job", "Runs"):
        table.add_column(heading, overflow="fold")
    for heading in ("kWh", "Cost"):
        table.add_column(heading, justify="right")
    for name, job in plan.jobs.items():
        kwh = sum(kw * hours for kw, hours in zip(job.power_kw, horizon.hours, strict=True))
        table.add_row(Text(printable(name)), _runs(job.runs), f"{kwh:.2f}", f"{job.cost:.2f}")
    return table


def _runs(runs: Sequence[Span]) -> str:
    shown = ", ".join(f"{run.start:%a %H:%M}-{run.end:%H:%M}" for run in runs[:MOST_RUNS])
    if len(runs) > MOST_RUNS:
        return f"{shown} and {len(runs) - MOST_RUNS} more"
    return shown or "does not run"
