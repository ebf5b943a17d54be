"""A plan as a picture: prices, the flows of power, and the batteries' levels."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from solver_core import Plan, Scenario
from solver_core.model import HOUR

from .errors import printable

TICK_HOURS = (0.25, 1, 2, 3, 6, 12, 24, 48, 168, 720, 8760)
MOST_LABELS = 24


def save_plot(scenario: Scenario, plan: Plan, path: Path) -> None:
    """Draw a plan into a file, whose ending gives the format."""
    horizon = scenario.horizon
    midnight = horizon.start.replace(hour=0, minute=0, second=0, microsecond=0)
    edges = [(horizon.edge(slot) - midnight) / HOUR for slot in range(horizon.slots + 1)]
    with mpl.rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(11, 7), layout="constrained")
        figure.suptitle(f"Cost {plan.cost:.2f} ({plan.method} method, {plan.status})")
        heights = [1, 3, 1] if plan.batteries else [1, 3]
        panels = list(figure.subplots(len(heights), sharex=True, height_ratios=heights))

        prices = {"import": scenario.import_price, "export": scenario.export_price}
        lines = [(name, panels[0].stairs(each, edges, baseline=None)) for name, each in prices.items() if any(each)]
        _label(panels[0], "Price per kWh", list(lines))
        _label(panels[1], "kW", _draw_power(panels[1], scenario, plan, edges))
        if plan.batteries:
            levels = [
                (each.name, [each.stored_kwh, *plan.batteries[each.name].stored_kwh]) for each in scenario.batteries
            ]
            _label(panels[2], "Stored kWh", [(name, panels[2].plot(edges, kwh)[0]) for name, kwh in levels])

        step = next(hours for hours in TICK_HOURS if (edges[-1] - edges[0]) / hours <= 10)
        panels[-1].xaxis.set_major_locator(MultipleLocator(step))
        panels[-1].xaxis.set_major_formatter(
            FuncFormatter(lambda hours, _: (midnight + hours * HOUR).strftime("%H:%M\n%d %b"))
        )
        panels[-1].set(xlim=(edges[0], edges[-1]), xlabel=f"{horizon.start:%Z}")
        figure.savefig(path)


def _draw_power(axes: Axes, scenario: Scenario, plan: Plan, edges: list[float]) -> list[tuple[str, Artist]]:
    loads = [("base load", scenario.base_load_kw), *((name, job.power_kw) for name, job in plan.jobs.items())]
    loads += [(f"{name} charging", tuple(max(-kw, 0) for kw in each.power_kw)) for name, each in plan.batteries.items()]
    drawn: list[tuple[str, Artist]] = []
    below = np.zeros(scenario.horizon.slots)
    for index, (name, power_kw) in enumerate(loads):
        colour = f"C{index - 1}" if index else "lightgrey"
        drawn.append((name, axes.stairs(below + power_kw, edges, baseline=below, fill=True, color=colour, alpha=0.8)))
        below = below + power_kw
    if any(scenario.pv_kw):
        used_kw = np.subtract(scenario.pv_kw, plan.curtailed_kw)
        drawn.append(("solar", axes.stairs(used_kw, edges, baseline=None, color="goldenrod", linewidth=2)))
    drawn.append(("grid", axes.stairs(plan.grid_kw, edges, baseline=None, color="black")))
    if scenario.import_limit_kw is not None:
        drawn.append(("import limit", axes.axhline(scenario.import_limit_kw, color="red", linestyle=":")))
    return drawn


def _label(axes: Axes, unit: str, drawn: list[tuple[str, Artist]]) -> None:
    axes.set_ylabel(unit)
    axes.grid(alpha=0.3)
    if shown := drawn[-MOST_LABELS:]:
        labels = [printable(name)[:30] for name, _ in shown]
        axes.legend([artist for _, artist in shown], labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
