"""In random homes, each run's cost agrees with its energy and prices, and each reason's claim holds in the plan.

`PEAKLESS_SEEDS=100-2000` tries other homes.
"""

import os
from statistics import fmean

import pytest
from pytest import approx  # noqa: PT013

from solver_core.model import MINUTE, Span

from .bill import Bill
from .homes import plans
from .modes import ModeClaims
from .runs import RunClaims, slots_of

FIRST, LAST = map(int, os.environ.get("PEAKLESS_SEEDS", "0-59").split("-"))


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_each_runs_cost_and_reason_agree_with_the_plan(seed):
    for outlook in plans(seed):
        bill = Bill(outlook.scenario, outlook.plan)
        for name, schedule in outlook.schedules.items():
            check = {"Battery": check_modes, "Solar": check_curtailing}.get(name, check_runs)
            check(bill, name, schedule)


def check_runs(bill, name, schedule):
    jobs = [job for job in bill.scenario.jobs if job.name.startswith(name)]
    by_start = {run.start: job for job in jobs for run in bill.plan.jobs[job.name].runs}
    for booking in schedule.bookings:
        RunClaims(bill, by_start.pop(booking.span.start), booking).check()

    # Only a tank's runs of under two minutes, which it is never switched on for, may be left out.
    left_out_cost = 0
    for start, job in by_start.items():
        (slot,) = slots_of(Span(start, start + MINUTE / 60), bill.scenario.horizon)
        power_kw = bill.plan.jobs[job.name].power_kw[slot]
        assert power_kw * bill.hours[slot] < job.heater_kw / 30
        left_out_cost += bill.of_job(slot, power_kw)

    of_this_window = [job for job in jobs if "next window" not in job.name and bill.plan.jobs[job.name].runs]
    planned_cost = sum(bill.plan.jobs[job.name].cost for job in of_this_window or jobs)
    assert schedule.cost == approx(planned_cost - left_out_cost, abs=1e-3)


def check_modes(bill, name, schedule):
    for booking in schedule.bookings:
        ModeClaims(bill, booking).check()


def check_curtailing(bill, name, schedule):
    for booking in schedule.bookings:
        slots = slots_of(booking.span, bill.scenario.horizon)
        assert all(bill.scenario.export_price[slot] < 0 < bill.scenario.pv_kw[slot] for slot in slots)
        assert booking.reason.price == approx(-fmean(bill.scenario.export_price[slot] for slot in slots))
        assert booking.kwh == approx(sum(bill.plan.curtailed_kw[slot] * bill.hours[slot] for slot in slots), abs=1e-3)
