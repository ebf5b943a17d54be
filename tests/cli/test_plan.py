import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from peakless.files.text import MAX_BYTES

SCENARIO = {
    "start": "2027-01-11T22:00:00+01:00",
    "slot_minutes": 60,
    "import_price": [0.3, 0.1, 0.2],
    "jobs": [{"name": "Spülmaschine", "kind": "uninterruptible", "profile_kw": [2]}],
}
TEXT = json.dumps(SCENARIO, indent=2, ensure_ascii=False)


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(content, *options):
        if isinstance(content, dict):
            content = json.dumps({**SCENARIO, **content})
        (tmp_path / "home.json").write_bytes(content if isinstance(content, bytes) else content.encode())
        return CliRunner().invoke(app, ["plan", "home.json", *options])

    return run


def test_a_person_reads_when_each_job_runs_and_what_falls_short(plan):
    car = {"name": "car", "kind": "modulating", "energy_kwh": 5, "max_kw": 1}
    lines = [" ".join(line.split()) for line in plan({"jobs": [*SCENARIO["jobs"], car]}).stdout.splitlines()]
    assert "Spülmaschine Mon 23:00-00:00 2.00 0.20" in lines
    assert lines[-2:] == ["Cost 0.80 (exact method; optimal)", "car is 2.00 kWh short: more does not fit its window"]


@pytest.mark.parametrize("method", ["exact", "fast"])
def test_json_is_the_plan(plan, method):
    result = json.loads(plan({}, "--json", "--method", method).stdout)
    assert (result["method"], result["cost"]) == (method, approx(0.2))
    assert result["jobs"]["Spülmaschine"]["power_kw"] == [0, 2, 0]


def test_what_the_solver_prints_does_not_spoil_the_json():
    chatty = (
        "import ctypes; from highspy import Highs; run = Highs.run;"
        "Highs.run = lambda highs: (ctypes.CDLL(None).puts(b'chatter'), run(highs))[1];"
        "from peakless.cli import app; app(['plan', '--example', '--json'])"
    )
    result = subprocess.run([sys.executable, "-c", chatty], capture_output=True, text=True, check=True)
    assert json.loads(result.stdout)["shortfalls"] == []
    assert "chatter" in result.stderr


def test_the_printed_example_can_be_planned_and_drawn(plan, tmp_path):
    example = CliRunner().invoke(app, ["plan", "--print-example"]).stdout
    assert plan(example, "--plot", "plan.png").exit_code == 0
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_a_name_stays_text_on_the_terminal_and_in_the_picture(plan, tmp_path):
    name = "_[/b]$x^$<a>\x1b[2J"
    result = plan({"jobs": [{"name": name, "kind": "must_run", "profile_kw": [1]}]}, "--plot", "plan.svg")
    assert "_[/b]$x^$<a>?[2J" in result.stdout
    assert ElementTree.parse(tmp_path / "plan.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_as_windows_saves_it_gives_the_same_plan(plan, encoding):
    assert plan(TEXT.replace("\n", "\r\n").encode(encoding), "--json").stdout == plan(TEXT, "--json").stdout


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"import_limit": 3}, ["import_limit", "import_limit_kw"]),
        ({"jobs": [{"name": "a", "kind": "must_run", "profile": [1]}]}, ["jobs[0].profile", "profile_kw"]),
        ({"pv_kw": [1, 2]}, ["pv_kw", "3"]),
        ({"start": "2027-01-11T22:00:00"}, ["start", "offset"]),
        ("", ["is empty"]),
        ("[]", ["object"]),
        (TEXT[:-1], ["line", "not valid JSON"]),
        ('{"start": 1, "start": 2}', ["start", "twice"]),
        (TEXT.encode("cp1252") + b"\x81\x81\xd8\xd8\xd8", ["encoding", "UTF-8"]),
        ('{"data": {"scenario": null}}', ["scenario", "no plan"]),
        pytest.param("[" * 1_000_000, ["nested"], id="deep"),
        pytest.param(b" " * (MAX_BYTES + 1), ["20 MB"], id="large"),
    ],
)
def test_bad_input_exits_2_with_one_line_that_names_the_file_and_the_cause(plan, content, words):
    result = plan(content, "--json")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert all(word in result.stderr for word in ["home.json", *words]), result.stderr


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--plot", "plan.doc"], "must end in"),
        (["--plot", "nowhere/plan.png"], "cannot be written"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--method", "magic"], "--method"),
        (["--example"], "either"),
    ],
)
def test_a_bad_option_exits_2(plan, options, words):
    result = plan({}, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_a_missing_file_is_named(tmp_path):
    result = CliRunner().invoke(app, ["plan", str(tmp_path / "lost.json")])
    assert result.exit_code == 2
    assert "lost.json: cannot be read" in result.stderr


def test_a_plan_that_the_verifier_refuses_is_one_line_and_no_traceback(plan, monkeypatch):
    monkeypatch.setattr("solver_core.planning.planner.verify", lambda *_: ["grid_kw does not balance"])
    result = plan({})
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.endswith("a fault in Peakless: grid_kw does not balance\n")
