"""Peakless's planning and control: pure Python on numpy, scipy and HiGHS, with no I/O and no calendar clock.

The methods follow P. Samadi, *Demand Side Management for the Future Smart Grid*, PhD thesis, UBC, 2015.
Numbers in brackets, such as (3.17), are its equations.
"""

from .model import Plan, Scenario, ScenarioError
from .planning import DEFAULT_TIME_LIMIT, Method, PlanningError, plan, verify

__all__ = ["DEFAULT_TIME_LIMIT", "Method", "Plan", "PlanningError", "Scenario", "ScenarioError", "plan", "verify"]
