"""Prices a slot's flow, and checks each job's share of the bill."""

from collections.abc import Iterator
from math import inf

from ...model import Plan, Scenario
from .slots import EPS, Slot


def hourly_bill(scenario: Scenario, index: int, grid_kw: float) -> float:
    """Return what an hour of some flow costs at a slot's prices, without the peak charge."""
    buy = scenario.import_price[index]
    bill = grid_kw * (buy if grid_kw > 0 else scenario.export_price[index])
    if block := scenario.block_rate:
        bill += max(grid_kw - block.threshold_kw[index], 0) * (block.price[index] - buy)
    if tier := scenario.local_import if grid_kw > 0 else scenario.local_export:
        bill -= min(abs(grid_kw), tier.kw[index]) * tier.gain[index]
    return bill


def check_job_costs(scenario: Scenario, slots: list[Slot], plan: Plan) -> Iterator[str]:
    """Yield the jobs whose cost is not their share, by energy, of what all jobs add to each slot's bill."""
    least, most = dict.fromkeys(plan.jobs, 0.0), dict.fromkeys(plan.jobs, 0.0)
    for index, slot in enumerate(slots):
        jobs_kw = sum(job.power_kw[index] for job in plan.jobs.values())
        if jobs_kw <= 0:
            continue
        idle_kw = scenario.base_load_kw[index] - _passing_pv_kw(scenario, index)
        without, with_jobs = _bills(scenario, index, idle_kw), _bills(scenario, index, idle_kw + jobs_kw)
        rounding = _rounding(scenario, index, jobs_kw)
        for name, job in plan.jobs.items():
            hours = slot.hours * job.power_kw[index] / jobs_kw
            least[name] += hours * (min(with_jobs) - max(without) - rounding)
            most[name] += hours * (max(with_jobs) - min(without) + rounding)
    for name, job in plan.jobs.items():
        if not least[name] - EPS <= job.cost <= most[name] + EPS:
            yield f"{name}: costs {(least[name] + most[name]) / 2:.4f}, but says {job.cost:.4f}"


def _passing_pv_kw(scenario: Scenario, index: int) -> float:
    hybrids = [battery.hybrid for battery in scenario.batteries if battery.hybrid]
    return scenario.pv_kw[index] - sum(max(each.pv_kw[index] - each.limit_kw, 0) for each in hybrids)


def _bills(scenario: Scenario, index: int, grid_kw: float) -> list[float]:
    """Return the bills between which a flow's must lie. PV is curtailed only to pay less, or for the export limit."""
    curtailable_kw = max(_passing_pv_kw(scenario, index), 0) if scenario.pv_curtailable else 0.0
    if limited := scenario.export_curtailment:
        curtailable_kw = min(limited.most_kw[index], max(-limited.above_kw - grid_kw, 0))
    # The bill is linear between these flows.
    corners = [grid_kw, grid_kw + curtailable_kw, 0.0]
    if block := scenario.block_rate:
        corners.append(block.threshold_kw[index])
    if bought := scenario.local_import:
        corners.append(bought.kw[index])
    if sold := scenario.local_export:
        corners.append(-sold.kw[index])
    bills = [hourly_bill(scenario, index, kw) for kw in corners if grid_kw <= kw <= grid_kw + curtailable_kw]
    export_limit_kw = inf if scenario.export_limit_kw is None else scenario.export_limit_kw
    return bills if -grid_kw > export_limit_kw else [bills[0], min(bills)]


def _rounding(scenario: Scenario, index: int, jobs_kw: float) -> float:
    """Return how far an hour's bill may be off. Powers are rounded, and one that is next to nothing has no price."""
    prices = [scenario.import_price[index], scenario.export_price[index]]
    if block := scenario.block_rate:
        prices.append(block.price[index])
    prices += [tier.gain[index] for tier in (scenario.local_import, scenario.local_export) if tier]
    uncertain_kw = 2 * EPS if jobs_kw <= EPS else 1e-5
    return uncertain_kw * sum(map(abs, prices))
