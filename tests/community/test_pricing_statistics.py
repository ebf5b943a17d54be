import subprocess
import sys

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from solver_core import ScenarioError
from solver_core.community.pricing import Statistics
from solver_core.community.pricing.household import uncontrolled
from solver_core.community.pricing.population import Population

from .pricing_helpers import appliance, at, community, random_statistics

DISHWASHER = {"name": "dishwasher", "kind": "uninterruptible", "power_kw": 1, "energy_kwh": 2, "arrivals": at(20)}


def drawn(statistics, homes=20_000):
    population = Population(statistics)
    return population, population.draw(np.random.default_rng(0), homes)


@pytest.mark.parametrize("seed", range(5))
def test_statistics_survive_their_file(seed):
    statistics = random_statistics(np.random.default_rng(seed))
    assert Statistics.from_dict(statistics.to_dict()) == statistics


@pytest.mark.parametrize(
    ("top", "inner", "words"),
    [
        ({"version": 2}, {}, "version: is 2"),
        ({"homes": 2.5}, {}, "homes: must be a whole number"),
        ({"homes": 1_000_001}, {}, "homes: must be between 1 and 1000000"),
        ({"appliances": None}, {}, "appliances: is required"),
        ({"appliances": [DISHWASHER] * 65}, {}, "the limit is 64"),
        ({"slot_minutes": 30}, {}, "appliances[0].arrivals: has 24 values, but a day, by slot_minutes, has 48"),
        ({"base_load_kw": -1}, {}, "base_load_kw: must be between 0"),
        ({"base_load": 1}, {}, 'did you mean "base_load_kw"'),
        ({}, {"kind": "interruptable"}, 'kind: "interruptable" is unknown; did you mean "interruptible"'),
        ({}, {"power_kw": 0}, "appliances[0].power_kw"),
        ({}, {"energy_kwh": 2000}, "energy_kwh: takes 2000 hours at 1 kW"),
        ({}, {"arrivals": 1}, "arrivals: must be a list"),
        ({}, {"arrivals": [float("nan")] * 24}, "arrivals[0]"),
        ({}, {"arrivals": [6] * 24}, "144 requests a day from one home; the limit is 128"),
        ({}, {"slack_hours": -1}, "slack_hours"),
    ],
)
def test_a_fault_is_named(top, inner, words):
    with pytest.raises(ScenarioError) as error:
        Statistics.from_dict({"homes": 5, "appliances": [{**DISHWASHER, **inner}], **top})
    assert words in str(error.value)


def test_pooling_statistics_does_not_load_the_simulator():
    code = "import sys, solver_core.community.pricing; print(*(name for name in sys.modules if '.pricing.' in name))"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert loaded.split() == ["solver_core.community.pricing.statistics"]


@pytest.mark.parametrize(("rate", "kwh"), [(0.3, 4.0), (1.0, 4.7), (2.6, 0.5)])
def test_drawn_homes_have_the_arrivals_and_the_energy_of_the_statistics(rate, kwh):
    arrivals = at(2, 8, 9, 23, rate=rate)
    population, requests = drawn(community(appliance(kwh=kwh, arrivals=arrivals), base_kw=0.5))
    counts = np.bincount(requests.arrival[requests.length > 0], minlength=24)
    assert population.to_midnight(counts / 20_000) == approx(arrivals, abs=0.01)
    assert uncontrolled(population, requests).load_kw.sum() / 20_000 == approx(rate * kwh + 12, rel=0.01)


@pytest.mark.parametrize(("slack", "mean"), [(0, 0), (0.5, 0.5), (11, 11), (21, 21), (100, 22)])
def test_slack_has_its_mean_up_to_a_window_of_one_day(slack, mean):
    _, requests = drawn(community(appliance(slack=slack)))
    assert np.mean(requests.deadline - requests.arrival - requests.length) == approx(mean, abs=0.05)


@pytest.mark.parametrize(("day_ends_hour", "hours"), [(6, range(20, 31)), (0, range(20, 25)), (19, [20])])
def test_without_slack_the_deadline_is_uniform_up_to_the_end_of_the_day(day_ends_hour, hours):
    population, requests = drawn(community(appliance(), day_ends_hour=day_ends_hour))
    deadlines, counts = np.unique(requests.deadline + population.first_slot, return_counts=True)
    assert list(deadlines % 24) == [hour % 24 for hour in hours]
    assert counts / 20_000 == approx(1 / len(hours), abs=0.01)


def test_a_home_expects_what_homes_like_it_go_on_to_draw():
    population, requests = drawn(community(appliance("must_run", kwh=5, arrivals=at(8, 12, 13, 20, rate=0.8))))
    load_kw, now = uncontrolled(population, requests).load_kw[0], 6
    asleep = requests.arrival[0] > now
    expected_kw = population.expected_kw(requests, now)
    assert expected_kw[asleep][0, : 24 - now] == approx(load_kw[asleep, now:].mean(axis=0), abs=0.03)
    assert not expected_kw[~asleep, : 24 - now].any()
    assert expected_kw[0, 24 - now :] == approx(load_kw[:, :now].mean(axis=0), abs=0.03)
