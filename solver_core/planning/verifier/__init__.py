"""Checks a plan against its scenario.

This shares nothing with the solvers but the dataclasses: it works in plain Python, and from clock times where they
work in slots, so that one mistake is unlikely to be made in both.
"""

from math import isfinite

from ...model import Plan, Scenario
from .batteries import check_battery
from .connection import check_connection
from .costs import check_job_costs
from .jobs import check_job
from .slots import slots_of
from .summary import check_summary


def verify(scenario: Scenario, plan: Plan) -> list[str]:
    """Return each rule that the plan breaks and each figure that it gets wrong. A good plan has none."""
    horizon = scenario.horizon
    series = [plan.grid_kw, plan.curtailed_kw, *(job.power_kw for job in plan.jobs.values())]
    series += [battery.power_kw for battery in plan.batteries.values()]
    if set(plan.jobs) != {job.name for job in scenario.jobs} or set(plan.batteries) != {
        battery.name for battery in scenario.batteries
    }:
        return ["the plan and the scenario name different devices"]
    if any(len(values) != horizon.slots or not all(map(isfinite, values)) for values in series):
        return ["a series does not have one number for each slot"]

    slots = slots_of(scenario)
    faults = [f"{job.name}: {fault}" for job in scenario.jobs for fault in check_job(scenario, slots, job, plan)]
    battery_cost = 0.0
    for battery in scenario.batteries:
        found, cost = check_battery(scenario, slots, battery, plan)
        faults += [f"{battery.name}: {fault}" for fault in found]
        battery_cost += cost
    faults += check_connection(scenario, slots, plan, battery_cost)
    faults += check_job_costs(scenario, slots, plan)
    faults += check_summary(scenario, plan)
    return faults
