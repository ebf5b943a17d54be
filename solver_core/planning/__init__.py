"""Turning a scenario into a verified plan."""

from ..model import Method
from .planner import DEFAULT_TIME_LIMIT, PlanningError, plan
from .search.alone import too_long
from .verifier import verify

__all__ = ["DEFAULT_TIME_LIMIT", "Method", "PlanningError", "plan", "too_long", "verify"]
