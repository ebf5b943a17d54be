import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver_core import Scenario, ScenarioError

from .scenarios import at, battery, job, scenario

WASH = job("wash", "uninterruptible", [2])


@pytest.mark.parametrize(
    ("change", "field", "cause"),
    [
        ({"import_prices": [1]}, "import_prices", 'unknown key; did you mean "import_price"?'),
        ({"start": None}, "start", "is required"),
        ({"start": "2027-01-15T00:00"}, "start", "has no offset"),
        ({"start": "15.01.2027"}, "start", "is not an ISO 8601 time"),
        ({"start": "9999-12-31T23:00:00Z"}, "start", "must be in the years"),
        ({"now": at(1)}, "now", "must be in the first slot"),
        ({"version": 2, "novelty": 1}, "version", "this release reads version 1"),
        ({"slot_minutes": 0}, "slot_minutes", "between 1 and 1440"),
        ({"horizon": {}}, "horizon", "unknown key"),
        ({"import_price": 0.3}, "import_price", "must be a list"),
        ({"import_price": []}, "import_price", "at least one value"),
        ({"import_price": [0.3] * 3000}, "import_price", "the limit is 2016"),
        ({"import_price": [0.3, "0,3"]}, "import_price[1]", 'must be a number, not "0,3"'),
        ({"import_price": [0.3, None]}, "import_price[1]", "must be a number, not null"),
        ({"import_price": [float("nan")]}, "import_price[0]", "not NaN"),
        ({"import_price": [True]}, "import_price[0]", "must be a number, not true"),
        ({"pv_kw": [1]}, "pv_kw", "has 1 values, but import_price has 2"),
        ({"pv_kw": -1}, "pv_kw", "must be between 0"),
        ({"pv_curtailable": "no"}, "pv_curtailable", "must be true or false"),
        ({"block_rate": {"price": 1}}, "block_rate.threshold_kw", "is required"),
        ({"peak_charge": 4.5}, "peak_charge", "must be an object"),
        ({"jobs": [WASH | {"dealine": at(1)}]}, "jobs[0].dealine", 'did you mean "deadline"?'),
        ({"jobs": [WASH | {"kind": "interuptible"}]}, "jobs[0].kind", 'did you mean "interruptible"?'),
        ({"jobs": [WASH | {"max_kw": 2}]}, "jobs[0].max_kw", "does not apply to a job of kind uninterruptible"),
        ({"jobs": [WASH | {"run_minutes": 61}]}, "jobs[0].run_minutes", "last slot"),
        ({"jobs": [WASH, WASH]}, "jobs[1].name", "already the name of jobs[0]"),
        ({"jobs": [WASH | {"after": "was"}]}, "jobs[0].after", 'no job is named "was"'),
        ({"jobs": [WASH | {"after": "wash"}]}, "jobs[0].after", "wait for each other"),
        ({"jobs": [WASH, job("x", "must_run", [1], after="wash")]}, "jobs[1].after", "starts at once"),
        ({"jobs": [job("x", "modulating", energy_kwh=1, min_kw=3, max_kw=2)]}, "jobs[0].min_kw", "above max_kw"),
        ({"batteries": [battery(stored_kwh=50)]}, "batteries[0].stored_kwh", "more than capacity_kwh"),
        ({"batteries": [battery(min_kwh=6, max_kwh=5)]}, "batteries[0].min_kwh", "above the upper limit"),
        ({"batteries": [battery(charge_efficiency=95)]}, "batteries[0].charge_efficiency", "and 1, not 95"),
    ],
)
def test_bad_input_names_the_field_and_the_cause(change, field, cause):
    with pytest.raises(ScenarioError) as caught:
        Scenario.from_dict(scenario([0.3, 0.2]) | change)
    assert caught.value.field == field
    assert cause in caught.value.cause


def test_null_counts_as_left_out():
    nulls = scenario([0.3], WASH | {"deadline": None, "max_kw": None}, block_rate=None, import_limit_kw=None)
    assert Scenario.from_dict(nulls) == Scenario.from_dict(scenario([0.3], WASH))


def test_a_number_is_quoted_as_it_was_written():
    with pytest.raises(ScenarioError, match=r"not 95$"):
        Scenario.from_dict(scenario([0.3], batteries=[battery(charge_efficiency=95)]))


def test_pydantic_is_not_loaded_until_something_is_read():
    code = "import sys, solver_core.simulation; print(*(name for name in sys.modules if 'pydantic' in name))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3),
)


@given(st.data(), JSON)
def test_any_value_in_any_field_is_read_or_refused_by_name(data, value):
    home = scenario([0.3], dict(WASH), batteries=[battery()], pv_kw=1, peak_charge={"price_per_kw": 1})
    part = data.draw(st.sampled_from([home, home["jobs"][0], home["batteries"][0], home["peak_charge"]]))
    key = data.draw(st.sampled_from(sorted(part)))
    part[key] = value
    try:
        read = Scenario.from_dict(home)
    except ScenarioError as error:
        named = error.field
    else:
        assert Scenario.from_dict(read.to_dict()) == read
        return
    assert key in named
