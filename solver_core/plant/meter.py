"""The flows at the grid meter, which are positive for import."""

from .battery import SimulatedBattery
from .panels import SimulatedPanels

VOLTS = 230


def settle_grid(
    net_load_kw: float,
    battery: SimulatedBattery | None = None,
    panels: SimulatedPanels | None = None,
    hours: float | None = None,
) -> float:
    """Let the inverters answer to the home, and return the flow at the meter.

    `net_load_kw` is all that the loads draw, less all that the panels could give. The battery answers first, so that
    only the sun that it does not store is curtailed. `hours` is the length of the next step, if that is known.
    """
    grid_kw = net_load_kw
    if battery:
        battery.settle(grid_kw, hours)
        grid_kw += battery.kw
    if panels:
        grid_kw += panels.settle(grid_kw)
    return grid_kw


def by_phase(grid_kw: float, single_phase_kw: float) -> tuple[float, float, float]:
    """Split the flow over three phases. The single-phase loads are all on the first, and the rest is balanced."""
    balanced_kw = (grid_kw - single_phase_kw) / 3
    return single_phase_kw + balanced_kw, balanced_kw, balanced_kw
