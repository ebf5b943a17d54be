import json

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from peakless.studies import STUDIES, StudyOptions, household
from peakless.studies.day import draw_days, load_of
from peakless.studies.pricing import exact, street, study
from solver_core.community.pricing.household import simulate, uncontrolled
from solver_core.community.pricing.population import Population
from solver_core.community.pricing.rates import cost_per_hour, rates_of
from solver_core.community.pricing.search import DesignMethod
from solver_core.community.pricing.simulator import Simulator

POPULATION = Population(street.statistics(50))


def test_the_statistics_give_the_homes_and_the_tariff_of_the_scheduling_study():
    days = draw_days(np.random.default_rng(0), 1500)
    theirs, ours = exact.requests_of(days, POPULATION), POPULATION.draw(np.random.default_rng(1), 20_000)
    for field in ("arrival", "length", "deadline"):
        assert getattr(ours, field).mean(axis=1) == approx(getattr(theirs, field).mean(axis=1), abs=0.4)
        assert getattr(ours, field).max(axis=1) == approx(getattr(theirs, field).max(axis=1))
    load_kw = uncontrolled(POPULATION, theirs).load_kw[0, 0]
    assert tuple(load_kw) == load_of(days[0].uncontrolled())
    bill = cost_per_hour(POPULATION.from_midnight(rates_of(street.START)), load_kw).sum()
    assert bill == approx(household.StudyTariff().bill(tuple(load_kw)))
    assert exact.DayPrices.of(street.START) == exact.DayPrices(
        household.StudyTariff().price, household.StudyTariff().block_rate
    )


def test_real_homes_are_measured_by_how_far_they_are_from_simulated_ones():
    simulator, days = Simulator(street.statistics(10)), draw_days(np.random.default_rng(0), 60)
    requests, rates = exact.requests_of(days, POPULATION), rates_of(street.START)
    load_kw = simulate(POPULATION, requests, POPULATION.from_midnight(rates)[None], simulator.weights(rates)).load_kw[0]
    alike = exact.measure(simulator, street.START, days, load_kw, 1.5)
    assert (alike["par"], alike["par_error"]) == (1.5, 0)
    load_kw[::2, 20] += 4
    peaked = exact.measure(simulator, street.START, days, load_kw, 1.5)
    assert peaked["par"] - 1.5 == approx(peaked["par_as_drawn"] - alike["par_as_drawn"], abs=0.15)
    assert peaked["par"] - 1.5 > 3 * peaked["par_error"] > 0


@pytest.fixture
def small_study(monkeypatch):
    """Two homes, in this process. The study's own targets take minutes, and `benchmarks.pricing` checks them."""
    monkeypatch.setattr(study, "HOMES", 2)
    monkeypatch.setattr(study, "EXACT_DAYS", 2)
    monkeypatch.setattr(study, "STEPS", {DesignMethod.FDPS: 2, DesignMethod.SPPS: 5})
    monkeypatch.setattr(StudyOptions, "map", lambda _, work, items: list(map(work, items)))
    findings = study.run(StudyOptions(days=40))
    monkeypatch.setitem(STUDIES, "pricing", lambda _: findings)


def test_the_study_orders_its_cases_and_real_homes_pay_what_simulated_ones_do(small_study, tmp_path):
    result = json.loads(CliRunner().invoke(app, ["study", "pricing", "--json"]).stdout)
    for method in ("fdps", "spps"):
        assert result["bound"]["par"] < result[method]["par"] < 0.9 * result["none"]["par"]
        assert result[method]["bill"] <= result["start"]["bill"] < result["none"]["bill"]
        assert result["exact"][method]["bill"] == approx(result[method]["bill"], rel=0.08)

    text = CliRunner().invoke(app, ["study", "pricing", "--plot", str(tmp_path / "pricing.svg")]).stdout
    assert f"fdps: PAR {result['exact']['fdps']['par']:.3f}" in text.partition("exact scheduler")[2]
    assert f"Direct control: PAR {result['bound']['par']:.2f}" in (tmp_path / "pricing.svg").read_text()
