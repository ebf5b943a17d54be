import json
from importlib import resources

import pytest
from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from solver_core.community.allocation import certificate

EXAMPLE = str(resources.files("peakless") / "examples/figure-2-6.json")
USER = {"name": "Ana", "omega": 12, "min_energy_kwh": 15}
ROUND = {"alpha": 0.5, "cost": {"a": [0.02, 0.02, 0.02]}, "users": [USER]}
TASK = {"energy_kwh": 2, "max_kw": 2}


def run(*arguments):
    return CliRunner().invoke(app, ["community", "allocate", *arguments])


def allocate(tmp_path, declarations, *options):
    (path := tmp_path / "round.json").write_text(json.dumps(declarations))
    return run(str(path), *options)


def with_user(**changes):
    return ROUND | {"users": [USER | changes]}


def test_the_example_is_figure_2_6():
    result = json.loads(run(EXAMPLE, "--json").stdout)
    first = result["users"]["u1"]
    assert (first["payoff"], first["payment"], sum(first["power_kw"])) == approx((90.899, 46.462, 18.847), abs=5e-4)
    assert (result["welfare"], *result["prices"]) == approx((1156.876, 2.5765, 2.5765, 2.5765), abs=5e-4)
    assert result["surplus"] == approx(sum(each["payment"] for each in result["users"].values()) - result["cost"])


def test_a_person_sees_the_payments_against_the_cost():
    printed = " ".join(run(EXAMPLE).stdout.split())
    assert "1-3 64.412 2.5765" in printed
    assert "u1 18.847 6.282 46.462 48.559 90.899" in printed
    assert "The users pay 473.719, and the provider's cost is 248.933. That leaves it 224.786." in printed


def test_a_name_stays_text(tmp_path):
    assert "[red]:sun:?" in allocate(tmp_path, with_user(name="[red]:sun:\x1b")).stdout
    assert list(json.loads(allocate(tmp_path, with_user(name="007"), "--json").stdout)["users"]) == ["007"]


def test_bounds_at_the_top_hold_for_users_without_their_own(tmp_path):
    users = [USER, USER | {"name": "Bo", "max_kw": [9, 9, 1]}]
    result = json.loads(allocate(tmp_path, ROUND | {"max_kw": 6, "users": users}, "--json").stdout)["users"]
    assert result["Ana"]["power_kw"] + result["Bo"]["power_kw"] == approx([6, 6, 6, 9, 9, 1])


def test_tasks_can_be_concentrated(tmp_path):
    tasks = ROUND | {"users": [{"name": name, "omega": 0, "tasks": [TASK]} for name in "abc"]}
    for options, power_kw in ([], [2 / 3] * 3), (["--concentrated"], [0, 0, 2]):
        result = json.loads(allocate(tmp_path, tasks, "--json", *options).stdout)
        assert sorted(result["users"]["a"]["power_kw"]) == approx(power_kw)


@pytest.mark.parametrize(
    ("declarations", "cause"),
    [
        ([], "declarations: must be an object"),
        (ROUND | {"alpha": 0}, "alpha: must be between 1e-09"),
        (ROUND | {"cost": {"a": [0.02, 0]}}, "cost.a[1]: must be between 1e-09"),
        (ROUND | {"cost": {"a": 0.02}}, "cost.a: must be a list"),
        (ROUND | {"cost": {"a": [1] * 289}}, "cost.a: has 289 entries; the limit is 288"),
        (ROUND | {"users": []}, "users: must list at least one user"),
        (ROUND | {"users": [USER] * 3001}, "users: has 3001 entries; the limit is 3000"),
        (
            ROUND | {"cost": {"a": [1] * 288}, "users": [USER | {"tasks": [TASK] * 9}] * 500},
            "users: has 5000 users and tasks; with 288 slots the limit is 4166",
        ),
        (ROUND | {"users": [USER, USER]}, 'users[1].name: "Ana" is the name of an earlier user too'),
        (with_user(max_kw=[1, 2]), "users[0].max_kw: has 2 values, but cost.a has 3"),
        (with_user(min_energy=3), 'users[0].min_energy: unknown key; did you mean "min_energy_kwh"?'),
        (with_user(max_kw=4), 'users[0].min_energy_kwh: "Ana" cannot be served: it needs 15 kWh'),
        (with_user(max_kw=6) | {"slot_minutes": 30}, 'users[0].min_energy_kwh: "Ana" cannot be served'),
        (with_user(max_kw=6, min_kw=[0, 7, 0]), 'users[0].min_kw[1]: "Ana" cannot be served: its least power, 7 kW'),
        (with_user(tasks=[TASK | {"max_kw": 0}]), 'users[0].tasks[0].energy_kwh: "Ana" cannot be served'),
    ],
)
def test_bad_input_names_the_file_the_field_and_the_cause(tmp_path, declarations, cause):
    result = allocate(tmp_path, declarations, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"round.json: {cause}" in result.stderr


def test_an_answer_without_proof_is_not_printed(monkeypatch):
    monkeypatch.setattr(certificate, "LARGEST_GAP", -1)
    result = run(EXAMPLE, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "figure-2-6.json: no answer could be proven right" in result.stderr
