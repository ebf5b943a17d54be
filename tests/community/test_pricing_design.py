from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from solver_core import ScenarioError
from solver_core.community.pricing import search, shards, simulator
from solver_core.community.pricing.billing import levelled
from solver_core.community.pricing.design import design_tariff
from solver_core.community.pricing.judgement import judge, judged_days
from solver_core.community.pricing.outcome import TariffOutcome
from solver_core.community.pricing.rates import rates_of
from solver_core.community.pricing.search import DesignMethod, Search
from solver_core.community.pricing.shards import CommunitySample, RandomStream, Shard, shards_of
from solver_core.community.pricing.simulator import Simulator
from solver_core.community.tariff import Tariff

from .pricing_helpers import bounds, evening, flat, random_rates

DAYS = CommunitySample(RandomStream.JUDGEMENT, 3)


def is_within(rates, limits):
    low = np.array([limits.min_price, limits.min_block_price, limits.min_threshold_kw])
    high = np.array([limits.max_price, limits.max_block_price, limits.max_threshold_kw])
    return (low <= rates).all() and (rates <= high).all() and (rates[0] <= rates[1]).all()


def random_bounds(random):
    keys = ("min_price", "min_block_price", "max_price", "max_block_price")
    prices = dict(zip(keys, np.sort(random.uniform(0.05, 0.6, (4, 24)), axis=0).tolist(), strict=True))
    given = {**prices, "min_threshold_kw": 12.345, "max_threshold_kw": 12.5}
    return bounds(**{key: value for key, value in given.items() if random.random() < 0.6})


@pytest.mark.parametrize("seed", range(20))
def test_projecting_levelling_and_rounding_keep_to_any_bounds(seed):
    random = np.random.default_rng(seed)
    limits, wild = random_bounds(random), random.uniform(-0.2, 1, (3, 24))
    rates = limits.project(wild)
    assert np.array_equal(limits.project(rates), rates)
    other = limits.project(random.uniform(-0.2, 1, (3, 24)))
    assert (np.linalg.norm(wild - rates, axis=0) <= np.linalg.norm(wild - other, axis=0) + 1e-12).all()
    outcome = TariffOutcome(rates, np.ones((1, 24)), np.full((1, 24), 0.2))
    for each in (rates, limits.rounded(rates), *(levelled(outcome, bill, limits) for bill in (0, 7, 100))):
        assert is_within(each, limits)


def test_levelling_meets_the_bill_and_keeps_the_differences_between_prices():
    rates = rates_of(flat()) + np.array([[0.0], [0.2], [3]]) + np.linspace(0, 0.05, 24)
    outcome = TariffOutcome(rates, np.ones((2, 24)), np.full((2, 24), 0.25))
    for bill in (7, 10):
        level = levelled(outcome, bill, bounds())
        assert replace(outcome, rates=level).bill == approx(bill)
        assert np.ptp((level - rates)[:2]) == approx(0, abs=1e-12)
    assert (levelled(outcome, 1, bounds())[2] > rates[2]).all()


def test_the_gains_fall_as_in_equation_4_12():
    assert search.gains(0, 100) == (1, 1)
    assert search.gains(49, 100) == approx((11**0.602 / 60**0.602, 1 / 50**0.101))


@pytest.mark.parametrize(("method", "steps"), [(DesignMethod.FDPS, 4), (DesignMethod.SPPS, 60)])
def test_the_steps_themselves_lower_the_peak(method, steps):
    homes, limits = Simulator(evening(), seed=1), bounds()
    start = np.array([0.3 + 0.002 * np.roll(np.arange(24), 6), np.full(24, 0.6), np.full(24, 9.0)])
    perturbation = np.array([[0.012], [0.0], [0.0]]) * np.ones(24)
    *_, (rates, _) = Search(homes, limits, 4.5, perturbation, method).run(start, steps)
    before, after = (homes.scheduled(each, CommunitySample(RandomStream.JUDGEMENT, 50)) for each in (start, rates))
    assert after.par < 0.9 * before.par
    assert after.bill == approx(4.5, rel=0.05)


def test_a_design_is_flatter_and_no_dearer_on_days_that_it_never_saw(monkeypatch):
    uses, draw = set(), Shard.draw
    monkeypatch.setattr(Shard, "draw", lambda shard: uses.add(shard.sample.use) or draw(shard))
    homes, limits, reports = Simulator(evening()), bounds(max_price=0.33, max_threshold_kw=4), []
    design = design_tariff(homes, flat(), limits, DesignMethod.FDPS, 5, lambda *report: reports.append(report[:2]))
    assert uses == {RandomStream.WEIGHTS, RandomStream.STEP, RandomStream.CHOICE}
    assert reports == [(step, 5) for step in range(1, 6)]
    assert is_within(rates_of(design.tariff), limits)
    assert Tariff.from_dict(design.tariff.to_dict()) == design.tariff
    assert all(round(price, 4) == price for price in design.tariff.price + design.tariff.block_price)

    judgement = judge(homes, flat(), design.tariff, judged_days(10, 100))
    assert (judgement.is_flatter, judgement.holds_bill) == (True, True)
    assert judgement.after.par < 0.8 * judgement.before.par
    assert judgement.after.bill > 0.96 * judgement.before.bill


def test_bounds_under_which_the_bill_must_rise_are_refused_before_any_step():
    with pytest.raises(ScenarioError, match="bounds: even at the lowest prices"):
        design_tariff(Simulator(evening()), flat(), bounds(min_price=0.31), report=lambda *_: pytest.fail("a step"))


def test_tariffs_are_compared_on_the_same_homes_and_other_samples_have_others():
    homes, rates = Simulator(evening()), random_rates(np.random.default_rng(0))
    first, second = homes.compare(np.array([rates, rates]), DAYS, np.ones(24))
    assert np.array_equal(first.load_kw, second.load_kw)
    samples = [DAYS, replace(DAYS, number=1), replace(DAYS, use=RandomStream.STEP)]
    loads = [each.uncontrolled(rates, days).load_kw for each in (homes, replace(homes, seed=1)) for days in samples]
    assert len({day.tobytes() for load_kw in loads for day in load_kw}) == 18


def test_a_large_community_is_drawn_in_shards_that_differ_and_add_up(monkeypatch):
    statistics, rates = evening(homes=4500), rates_of(flat())
    cut = list(shards_of(statistics, 0, DAYS))
    assert sorted((day, home) for shard in cut for day in shard.days for home in shard.homes) == list(
        np.ndindex(3, 4500)
    )
    assert max(len(shard.days) * len(shard.homes) for shard in cut) <= shards.SHARD_SIZE
    assert len({shard.draw().arrival.tobytes() for shard in cut}) == len(cut)

    alone = Simulator(statistics).uncontrolled(rates, DAYS)
    assert alone.load_kw.sum(axis=1) == approx(6 + 2 + 0.3 * 24, rel=0.01)
    monkeypatch.setattr(simulator, "MOST_WAITING", 2)
    with ThreadPoolExecutor(3) as threads:
        assert np.array_equal(Simulator(statistics, 0, threads).uncontrolled(rates, DAYS).load_kw, alone.load_kw)
    with pytest.raises(ValueError, match="too many for the bound"):
        Simulator(statistics).bound(DAYS)


def test_the_bound_is_for_the_same_days_as_the_tariffs():
    homes = Simulator(evening())
    lowest_kw, outcome = homes.bound(DAYS), homes.scheduled(random_rates(np.random.default_rng(1)), DAYS)
    assert lowest_kw.sum(axis=1) == approx(outcome.load_kw.sum(axis=1))
    assert (lowest_kw.max(axis=1) < outcome.load_kw.max(axis=1)).all()
