"""Turning a scenario into a verified plan."""

from ..model import Method
from .planner import DEFAULT_TIME_LIMIT, PlanningError, plan
from .report import new_peak_kw
from .search.alone import too_long
from .verifier import verify

__all__ = ["DEFAULT_TIME_LIMIT", "Method", "PlanningError", "new_peak_kw", "plan", "too_long", "verify"]
