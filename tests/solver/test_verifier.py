from dataclasses import replace

import pytest

from solver_core import Scenario, plan, verify

from .scenarios import at, battery, job, scenario

HOME = Scenario.from_dict(
    scenario(
        [0.1, 0.1, 0.3, 0.3, 0.3, 0.3],
        job("oven", "must_run", [1]),
        job("wash", "uninterruptible", [2, 1], deadline=at(5)),
        job("dry", "uninterruptible", [2], after="wash"),
        job("pump", "interruptible", [1, 1, 1, 1], min_on_minutes=120, min_off_minutes=120),
        job("car", "modulating", energy_kwh=4, min_kw=2, max_kw=4),
        batteries=[battery(min_kwh=2)],
    )
)


@pytest.fixture(scope="module")
def good():
    return plan(HOME)


@pytest.mark.parametrize(
    ("name", "power_kw", "fault"),
    [
        ("oven", [0, 1, 0, 0, 0, 0], "does not run at once"),
        ("wash", [0, 0, 0, 0, 2, 1], "runs outside its window"),
        ("wash", [1, 2, 0, 0, 0, 0], "does not follow its profile in slot 0"),
        ("wash", [2, 0, 1, 0, 0, 0], "is interrupted or cut short"),
        ("wash", [2, 0, 0, 0, 0, 0], "is interrupted or cut short"),
        ("dry", [0, 2, 0, 0, 0, 0], "starts before wash has ended"),
        ("pump", [1, 1, 1, 0, 0, 1], "has a run shorter than min_on_minutes"),
        ("pump", [1, 1, 0, 1, 1, 0], "has a pause shorter than min_off_minutes"),
        ("pump", [1, 1, 1, 1, 1, 0], "does not follow its profile in slot 4"),
        ("car", [3, 1, 0, 0, 0, 0], "draws a power outside min_kw to max_kw"),
        ("car", [3, 0, 0, 0, 0, 0], "is 1.000 kWh short, but says 0.000"),
        ("car", [3, 3, 0, 0, 0, 0], "is -2.000 kWh short, but says 0.000"),
    ],
)
def test_a_broken_job_is_found(good, name, power_kw, fault):
    broken = replace(good.jobs[name], power_kw=power_kw, slots=[slot for slot, kw in enumerate(power_kw) if kw])
    assert f"{name}: {fault}" in verify(HOME, replace(good, jobs={**good.jobs, name: broken}))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"power_kw": [3, 0, 0, 0, 0, 0]}, "is beyond its rating in slot 0"),
        ({"power_kw": [2, 2, 0, 0, 0, 0]}, "is outside its limits after slot 1"),
        ({"power_kw": [-2, -2, -2, 0, 0, 0]}, "is outside its limits after slot 2"),
        ({"power_kw": [0] * 6, "unmet_kwh": 1}, "is 0.000 kWh short of its targets, but says 1.000"),
    ],
)
def test_a_broken_battery_is_found(good, change, fault):
    assert f"house: {fault}" in verify(
        HOME, replace(good, batteries={"house": replace(good.batteries["house"], **change)})
    )


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"cost": 0}, "but says 0.0000"),
        ({"cost": float("nan")}, "but says nan"),
        ({"over_limit_kwh": 1}, "over the limits"),
        ({"grid_kw": [0] * 6}, "does not balance"),
        ({"grid_kw": [0] * 5}, "one number for each slot"),
        ({"curtailed_kw": [1] * 6}, "curtails PV that it may not"),
        ({"jobs": {}}, "different devices"),
    ],
)
def test_a_wrong_figure_is_found(good, change, fault):
    assert any(fault in found for found in verify(HOME, replace(good, **change)))


def test_power_in_a_slot_that_is_off_is_found(good):
    broken = replace(good.jobs["car"], slots=())
    assert "car: draws power while it is off" in verify(HOME, replace(good, jobs={**good.jobs, "car": broken}))
