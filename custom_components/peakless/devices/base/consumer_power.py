"""The check of plausibility for the power sensor of a device that can only draw power."""

from typing import Any

from ...common.issues import Issue
from ...solver_core.control import Device
from ...solver_core.control.context import LEAST_DRAW_KW
from ...solver_core.control.devices.base.learner import Learner
from ...solver_core.control.grid.meter_bounds import PowerBounds

LARGEST_APPLIANCE_KW = 25.0


def fault_of(kw: float, device: Device[Any], bounds: PowerBounds) -> Issue | None:
    """Tell why it cannot be drawing a power. Its typed power is only a guess, so the bound is wide."""
    highest_kw = min(bounds.possible_kw, max(LARGEST_APPLIANCE_KW, 2 * device.power_kw))
    if isinstance(device, Learner):
        highest_kw = min(highest_kw, device.most_kw)
    if abs(kw) > highest_kw:
        return Issue.FALSE_POWER
    if kw < LEAST_DRAW_KW:
        return Issue.NEGATIVE_POWER
    return None
