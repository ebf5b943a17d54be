"""Whichever single field of a sound plan is made wrong, the verifier refuses the plan."""

from dataclasses import fields, replace
from datetime import timedelta
from math import nan
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import Scenario, plan, verify
from solver_core.model import BatteryMode, BatteryPlan, Cause, JobPlan, Plan, Shortfall, Span

from .scenarios import MODES, at, battery, controlled_homes, job, scenario, tank, wild_scenarios

NESTED = {"jobs", "batteries"}
HOME = Scenario.from_dict(
    scenario(
        [0.1, 0.1, 0.5, 0.5, 0.2, 0.4],
        job("wash", "uninterruptible", [2, 1], deadline=at(3)),
        job("car", "modulating", energy_kwh=40, max_kw=4),
        tank(targets=[{"at": at(4), "kwh": 5}]),
        base_load_kw=1,
        pv_kw=[0, 3, 6, 0, 0, 0],
        export_price=0.05,
        batteries=[battery(stored_kwh=0, modes=MODES)],
    )
)


def numbers(value, random):
    return [value + random.choice([-1, 1]) * random.uniform(0.05, 5), 999.0, nan]


def series(values, random):
    if not values:
        return [(999.0,)]
    index = random.randrange(len(values))
    changed = [(*values[:index], each, *values[index + 1 :]) for each in numbers(values[index], random)]
    return [*changed, values[:-1], (*values, values[-1]), ()]


def runs(spans, random, home):
    extra = (*spans, Span(home.horizon.end, home.horizon.end + home.horizon.step))
    if not spans:
        return [extra]
    (first, *rest), shift = spans, timedelta(seconds=random.choice([-900, -1, 1, 60, 86_400]))
    moved = [
        (first.start + shift, first.end + shift),
        (first.start + shift, first.end),
        (first.start, first.end + shift),
    ]
    return [extra, tuple(rest), (first, *spans), *((Span(*each), *rest) for each in moved)]


def slots(on, random, home):
    toggled = tuple(sorted(set(on) ^ {random.randrange(home.horizon.slots)}))
    return [toggled, (*on, home.horizon.slots), (-1, *on)]


def shortfalls(named, random):
    invented = (*named, Shortfall("nobody", Cause.WINDOW, 1.0))
    if not named or named[0].kwh < 0.01:
        return [invented]
    first, *rest = named
    cause = Cause.WINDOW if first.cause in (Cause.END_LEVEL, Cause.OVER_LIMIT) else Cause.END_LEVEL
    changed = [replace(first, cause=cause), *(replace(first, kwh=kwh) for kwh in numbers(first.kwh, random))]
    return [invented, tuple(rest), (first, *named), *((each, *rest) for each in changed)]


def wrong_values(part, name, random, home):
    """A field that is added to a plan fails here until it has its mutations, and so its check."""
    value = getattr(part, name)
    may_curtail = home.pv_curtailable or home.export_curtailment
    mutations = {
        **dict.fromkeys(("power_kw", "grid_kw", "curtailed_kw", "stored_kwh"), lambda: series(value, random)),
        **dict.fromkeys(("unmet_kwh", "over_limit_kwh"), lambda: numbers(value, random)),
        # Where PV may be curtailed, a job's share is known only within bounds.
        "cost": lambda: numbers(value, random)[bool(may_curtail and isinstance(part, JobPlan)) :],
        # A forced mode may be set to more than a battery that is full or empty can take.
        "set_kw": lambda: series(value, random)[bool(value) :],
        "modes": lambda: [value[:-1], ("boost", *value[1:])] if value else [(BatteryMode.CHARGE,)],
        "runs": lambda: runs(value, random, home),
        "slots": lambda: slots(value, random, home),
        "shortfalls": lambda: shortfalls(value, random),
        "status": lambda: ["optimal", "perfect"],
        "method": lambda: ["guess"],
    }
    return mutations[name]()


def mutants(good, random, home):
    def changed(part, kind):
        for name in sorted({each.name for each in fields(kind)} - NESTED):
            for value in wrong_values(part, name, random, home):
                yield f"{name} = {value}", replace(part, **{name: value})

    yield from changed(good, Plan)
    for group, kind in (("jobs", JobPlan), ("batteries", BatteryPlan)):
        parts = getattr(good, group)
        for name, part in parts.items():
            for what, mutant in changed(part, kind):
                yield f"{name}: {what}", replace(good, **{group: {**parts, name: mutant}})


def passed_mutants(home, seed):
    good = plan(home, "fast")
    return [what for what, mutant in mutants(good, Random(seed), home) if not verify(home, mutant)]


@pytest.mark.parametrize("seed", range(5))
def test_no_wrong_field_passes_in_a_home_with_every_kind_of_device(seed):
    assert passed_mutants(HOME, seed) == []


@settings(max_examples=40)
@given(wild_scenarios() | controlled_homes(), st.integers(0, 1000))
def test_no_wrong_field_passes_in_random_homes(data, seed):
    assert passed_mutants(Scenario.from_dict(data), seed) == []


def test_a_mode_that_would_move_other_power_is_refused():
    good = plan(HOME, "fast")
    house = good.batteries["house"]
    for slot, kw in enumerate(house.power_kw):
        opposite = BatteryMode.NO_DISCHARGE if kw > 0 else BatteryMode.NO_CHARGE
        mutant = replace(house, modes=(*house.modes[:slot], opposite, *house.modes[slot + 1 :]))
        assert verify(HOME, replace(good, batteries={"house": mutant})) or not kw
    assert any(house.power_kw)
