from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from peakless.studies.pricing import street
from solver_core.community.pricing import weights as fitting
from solver_core.community.pricing.direct_control import lowest_load
from solver_core.community.pricing.household import simulate, uncontrolled
from solver_core.community.pricing.population import Population
from solver_core.community.pricing.rates import cost_per_hour, rates_of

from .pricing_helpers import appliance, at, community, flat, random_rates, random_statistics

ONES = np.ones(24)


def homes_of(statistics, random, homes=12):
    population = Population(statistics)
    return population, population.draw(random, homes)


@pytest.mark.parametrize("seed", range(12))
def test_every_request_runs_by_its_rules_and_no_peak_is_below_the_bound(seed):
    random = np.random.default_rng(seed)
    population, requests = homes_of(random_statistics(random), random)
    slots = population.slots
    rates = np.array([random_rates(random, slots) for _ in range(2)])
    lowest_kw = lowest_load(population, requests)
    for lived in (
        simulate(population, requests, rates, random.uniform(0.8, 1.2, slots)),
        uncontrolled(population, requests),
    ):
        on = lived.on
        for turn, tariff, home in np.ndindex(on.shape[1:]):
            arrival, kind = requests.arrival[turn, home], population.turns[turn].kind
            waits = np.flatnonzero(np.roll(on[:, turn, tariff, home], -arrival))
            assert len(waits) == requests.length[turn, home]
            if len(waits):
                assert arrival + waits[-1] < requests.deadline[turn, home]
                assert kind == "interruptible" or waits[-1] - waits[0] == len(waits) - 1
                assert kind != "must_run" or waits[0] == 0
        for summed_kw in lived.load_kw.sum(axis=1):
            assert summed_kw.sum() == approx(lowest_kw.sum())
            assert summed_kw.max() >= lowest_kw.max() - 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_no_decision_knows_a_later_request(seed):
    random = np.random.default_rng(seed)
    population, requests = homes_of(random_statistics(random), random, 40)
    slots, now = population.slots, population.slots // 2
    is_later = requests.arrival > now
    never = replace(
        requests, arrival=np.where(is_later, slots, requests.arrival), length=np.where(is_later, 0, requests.length)
    )
    rates = random_rates(random, slots)[None]
    told, untold = (simulate(population, each, rates, np.ones(slots)).history for each in (requests, never))
    assert np.array_equal(told[: now + 1], untold[: now + 1])
    assert not np.array_equal(told, untold)


def test_a_home_does_the_same_whatever_is_simulated_beside_it():
    random = np.random.default_rng(1)
    population, requests = homes_of(street.statistics(1), random, 30)
    rates = np.array([random_rates(random) for _ in range(3)])
    together = simulate(population, requests, rates, ONES).load_kw
    assert np.array_equal(
        simulate(population, requests.of_homes(slice(7, 9)), rates[2:], ONES).load_kw[0], together[2, 7:9]
    )


@pytest.mark.parametrize("kind", ["interruptible", "uninterruptible"])
def test_a_lone_request_gets_the_cheapest_of_all_its_schedules(kind):
    random = np.random.default_rng(2)
    population, requests = homes_of(community(appliance(kind, 3, 9, at(10, 20)), base_kw=2), random)
    rates = random_rates(random)
    for home, load_kw in enumerate(simulate(population, requests, rates[None], ONES).load_kw[0]):
        window = range(requests.arrival[0, home], requests.deadline[0, home])
        runs = [run for run in combinations(window, 3) if kind == "interruptible" or run[-1] - run[0] == 2]
        loads_kw = 2 * requests.base_share[home] + 3 * np.eye(24)[runs].sum(axis=1)
        assert cost_per_hour(rates, load_kw).sum() == approx(cost_per_hour(rates, loads_kw).sum(axis=1).min(), abs=1e-4)


def test_only_the_part_above_the_threshold_costs_the_block_price():
    assert cost_per_hour(np.array([[0.1], [0.4], [3.0]]), np.array([[2.0], [5.0]])) == approx(np.array([[0.2], [1.1]]))


def test_under_a_flat_price_nothing_waits():
    random = np.random.default_rng(3)
    population, requests = homes_of(community(appliance(slack=20), appliance("uninterruptible", 1, 5.5)), random)
    lived = simulate(population, requests, rates_of(flat())[None], ONES)
    assert np.array_equal(lived.on, uncontrolled(population, requests).on)


def test_a_request_leaves_room_for_an_appliance_that_is_expected():
    cooker = appliance("must_run", 2, 2, at(19))
    population, requests = homes_of(community(appliance(kwh=2, slack=4), cooker), np.random.default_rng(0))
    price = np.full(24, 0.3)
    price[19:21] = 0.1, 0.2
    rates = population.from_midnight(np.array([price, price + 0.5, np.full(24, 2.5)]))
    load_kw = population.to_midnight(simulate(population, requests, rates[None], ONES).load_kw[0])
    assert load_kw.mean(axis=0)[18:22] == approx([0, 2, 2, 0])


def test_a_modulating_request_turns_down_to_stay_under_the_threshold():
    car = appliance("modulating", 7, 14, at(17, 18, 19, rate=0.5), slack=10)
    population, requests = homes_of(community(car), np.random.default_rng(0), 30)
    rates = np.array([[0.3], [0.6], [3.0]]) * np.ones(24)
    load_kw, at_once_kw = (
        simulate(population, requests, rates[None], ONES).load_kw,
        uncontrolled(population, requests).load_kw,
    )
    assert np.unique(at_once_kw.round(6)) == approx([0, 7])
    assert load_kw.max() == approx(2.8)
    assert load_kw.sum(axis=2) == approx(at_once_kw.sum(axis=2))


def test_the_hour_at_which_days_are_divided_leaves_no_mark():
    car, pump = appliance(kw=7, kwh=21, arrivals=at(17, 18, 19), slack=10), appliance(kwh=12, arrivals=at(0), slack=18)
    price = 0.3 + 0.1 * np.cos((np.arange(24) - 17.3) / 24 * 2 * np.pi)
    loads_kw = []
    for hour in (0, 6, 13):
        population, requests = homes_of(community(car, pump, day_ends_hour=hour), np.random.default_rng(0), 300)
        rates = population.from_midnight(np.array([price, 2 * price, np.full(24, 7.0)]))
        loads_kw.append(
            population.to_midnight(simulate(population, requests, rates[None], ONES).load_kw[0].mean(axis=0))
        )
    assert loads_kw[0][4:7].min() > 4
    assert np.ptp(loads_kw, axis=0).max() < 0.7


def test_the_bound_spreads_what_can_wait_over_its_window():
    statistics = community(appliance(kwh=2, arrivals=at(23), slack=0.0001), appliance(kw=1, kwh=3, slack=100))
    population, requests = homes_of(statistics, np.random.default_rng(0), 5)
    assert lowest_load(population, requests).max() == approx(5 * 2)
    population, requests = homes_of(community(statistics.appliances[1]), np.random.default_rng(0), 5)
    assert lowest_load(population, requests) == approx(np.full(24, 5 * 3 / 24))


def test_fitted_weights_predict_other_homes_costs_better_and_change_decisions():
    random = np.random.default_rng(4)
    population, requests = homes_of(street.statistics(1), random, 300)
    rates, others = population.from_midnight(rates_of(street.START)), population.draw(random, 300)
    weights = fitting.fit_weights(population, requests, rates)
    basis, values = fitting.observe(population, others, rates, weights)
    assert np.std(basis @ weights - values) < np.std(basis @ ONES - values) < 0.4 * np.std(values)
    weighted, plain = (simulate(population, others, rates[None], each).on for each in (weights, ONES))
    assert not np.array_equal(weighted, plain)


def test_without_a_block_rate_a_plan_costs_what_it_was_expected_to():
    random = np.random.default_rng(5)
    population, requests = homes_of(random_statistics(random), random)
    rates = random_rates(random, population.slots)
    rates[1] = rates[0]
    basis, values = fitting.observe(population, requests, rates, np.ones(population.slots))
    assert values.any()
    assert basis.sum(axis=1) == approx(values, abs=1e-4)
