"""The check of plausibility for the power sensor of a device that can only draw power."""

from typing import Any

from ..issues import Issue
from ..solver_core.control import Appliance
from ..solver_core.control.learner import Learner
from ..solver_core.control.meter_bounds import PowerBounds
from ..solver_core.control.moment import LEAST_DRAW_KW

LARGEST_APPLIANCE_KW = 25.0


def fault_of(kw: float, appliance: Appliance[Any], bounds: PowerBounds) -> Issue | None:
    """Tell why it cannot be drawing a power. Its typed power is only a guess, so the bound is wide."""
    highest_kw = min(bounds.possible_kw, max(LARGEST_APPLIANCE_KW, 2 * appliance.power_kw))
    if isinstance(appliance, Learner):
        highest_kw = min(highest_kw, appliance.most_kw)
    if abs(kw) > highest_kw:
        return Issue.FALSE_POWER
    if kw < LEAST_DRAW_KW:
        return Issue.NEGATIVE_POWER
    return None
