"""A damaged JSON file is refused in one line that names the place, or is read as something that can be used."""

import json
from datetime import UTC, datetime
from math import isfinite

import numpy as np
import pytest
from hypothesis import example, given
from pytest import approx  # noqa: PT013

from peakless.files import FileError, read_scenario
from peakless.files.documents import read_book, read_declarations, read_round_terms, read_setup, read_tariff
from solver_core import Scenario, ScenarioError, plan
from solver_core.community import allocation
from solver_core.community.messages import Needs, Opening
from solver_core.community.pricing.rates import rates_of
from solver_core.community.pricing.shards import CommunitySample, RandomStream
from solver_core.community.pricing.simulator import Simulator
from solver_core.community.rounds import RoundTerms, clear, user_of
from solver_core.community.tariff import Tariff
from solver_core.model import HOUR, Span
from solver_core.simulation import Part, Strategy, run
from tests.simulation.homes import MONDAY, history_of

from .damage import AGAIN, NO_NUMBERS, as_json, damaged, examples, in_json, node_at, places, replaced
from .readers import outcome, read_statistics
from .samples import BOOK, DECLARATIONS, SCENARIOS, SETUP, STATISTICS, TARIFF, TERMS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

HISTORY = history_of(3)


SAMPLES = [
    *((read_scenario, each) for each in SCENARIOS),
    (read_book, BOOK),
    (read_declarations, DECLARATIONS),
    (read_setup, SETUP),
    (read_statistics, STATISTICS),
    (read_tariff, TARIFF),
    (read_round_terms, TERMS),
]


def is_finite(result):
    return all(isfinite(node) for at in places(result) if isinstance(node := node_at(result, at), float))


@pytest.mark.parametrize(("read", "sample"), SAMPLES)
def test_what_is_no_number_is_refused_by_its_field(path, read, sample):
    assert outcome(read, path, as_json(sample))
    for place in (each for each in places(sample) if type(node_at(sample, each)) in (int, float)):
        field = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)[1:]
        for junk in NO_NUMBERS:
            path.write_bytes(as_json(replaced(sample, place, junk)))
            with pytest.raises(FileError) as refusal:
                read(path)
            assert refusal.value.parts[0].startswith(field)


@pytest.mark.parametrize(("read", "sample"), SAMPLES)
def test_a_key_that_is_given_twice_is_refused(path, read, sample):
    for place in (each for each in places(sample) if each and isinstance(each[-1], str)):
        path.write_bytes(as_json(replaced(sample, place[:-1], {**node_at(sample, place[:-1]), place[-1] + AGAIN: 1})))
        with pytest.raises(FileError, match=f"{place[-1]}: is given twice"):
            read(path)


def test_values_that_only_python_has_are_refused_by_their_field():
    deep = []
    for _ in range(200_000):
        deep = [deep]
    for sample in SCENARIOS:
        for place in places(sample):
            for junk in (10**5000, deep, b"1", {1}, 1j, {10**5000: 1}):
                with pytest.raises(ScenarioError):
                    Scenario.from_dict(replaced(sample, place, junk))


@examples(80)
@given(data=damaged(in_json, *SCENARIOS))
def test_a_scenario_that_is_read_has_a_verified_plan(path, data):
    if scenario := outcome(read_scenario, path, data):
        assert Scenario.from_dict(json.loads(json.dumps(scenario.to_dict()))) == scenario
        assert is_finite(plan(scenario, "exact", time_limit=0.2).to_dict())


@examples(100)
@given(data=damaged(in_json, BOOK))
def test_a_book_that_is_read_clears(path, data):
    if book := outcome(read_book, path, data):
        result = book.cleared()
        assert is_finite(result)
        assert sum(result["sold_kwh"].values()) + result["from_grid_kwh"] == approx(float(book.demand_kwh))


@examples(100)
@given(data=damaged(in_json, DECLARATIONS))
@example(data=as_json(replaced(DECLARATIONS, ["users", 1, "tasks", 0, "energy_kwh"], 5e-324)))
def test_declarations_that_are_read_are_allocated(path, data):
    if problem := outcome(read_declarations, path, data):
        assert is_finite(allocation.allocate(problem).to_dict())


@examples(30)
@given(data=damaged(in_json, SETUP))
def test_a_setup_that_is_read_can_be_lived_in(path, data):
    if setup := outcome(read_setup, path, data):
        evening = Span(MONDAY + 17 * HOUR, MONDAY + 18 * HOUR)
        assert isfinite(run(Part(setup, HISTORY, evening), Strategy.PEAKLESS, lambda _: None).bill)


@examples(60)
@given(data=damaged(in_json, STATISTICS))
def test_statistics_that_are_read_can_be_simulated(path, data):
    if (known := outcome(read_statistics, path, data)) and known.statistics.homes <= 1000:
        rates = known.bounds.project(rates_of(known.today))
        (day,) = Simulator(known.statistics).compare(
            rates[None], CommunitySample(RandomStream.WEIGHTS, 1), np.ones(known.statistics.slots)
        )
        assert isfinite(day.bill)
        assert isfinite(day.par)


@examples(60)
@given(data=damaged(in_json, TARIFF))
def test_a_tariff_that_is_read_can_be_stored(path, data):
    if tariff := outcome(read_tariff, path, data):
        assert Tariff.from_dict(json.loads(json.dumps(tariff.to_dict(), allow_nan=False))) == tariff


@examples(60)
@given(data=damaged(in_json, TERMS))
@example(data=as_json(TERMS | {"alpha": None, "excess_surcharge": 10**5}))
def test_terms_that_are_read_can_be_stored_and_hold_a_round(path, data):
    if terms := outcome(read_round_terms, path, data):
        assert RoundTerms.from_dict(json.loads(json.dumps(terms.to_dict(), allow_nan=False))) == terms
        opening = Opening(datetime(2026, 6, 15, tzinfo=UTC), 60, 24, terms.alpha)
        user = user_of(Needs(opening.start, 0.5, (100,) * 24, (900,) * 24), opening, "a", 1000)
        assert min(clear(terms, opening, {1: user}, UTC, is_billed=True).allocations[1].threshold_wh) >= 100
