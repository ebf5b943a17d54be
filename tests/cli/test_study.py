import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from peakless.studies import scheduling
from peakless.studies.day import load_of
from peakless.studies.household import SLOTS, StudyTariff, draw_day, peak_to_average
from peakless.studies.scheduling import sample_days
from solver_core.model import Interruptible


def study(*arguments):
    return CliRunner().invoke(app, ["study", *arguments])


def test_only_the_part_above_the_threshold_costs_more():
    assert StudyTariff().bill((5.0, 2.0, *[0.0] * 22)) == approx(0.05 * (3.5 + 2 * 1.5) + 0.05 * 2)
    assert peak_to_average((3.0, 1.0, 0.0, 0.0)) == 3


def test_every_request_can_be_met_and_every_hour_of_its_interval_occurs():
    random = np.random.default_rng(0)
    requests = [each for _ in range(300) for each in draw_day(random)]
    assert all(0 <= each.arrival <= each.deadline - each.length and each.deadline <= SLOTS for each in requests)
    hours = {name: {each.arrival + 6 for each in requests if each.appliance.name == name} for name in ("car", "heater")}
    assert hours == {"car": set(range(16, 25)), "heater": set(range(15, 27))}


def test_the_seed_chooses_the_days():
    assert sample_days(1, 2) == sample_days(1, 2) != sample_days(2, 2)


def test_each_request_is_met_by_its_rules_and_no_decision_knows_the_future():
    (day,) = sample_days(0, 1)
    online = day.online(StudyTariff())
    for runs in (day.uncontrolled(), online, day.foreseen(StudyTariff())):
        assert sum(load_of(runs)) == approx(53.5)
        for each, slots in runs.items():
            assert len(set(slots)) == each.length
            assert each.arrival <= slots[0] <= slots[-1] < each.deadline
            assert each.appliance.kind is Interruptible or slots[-1] - slots[0] == each.length - 1

    now = 10
    at_once = [
        replace(each, arrival=now, deadline=now + each.length) if each.arrival > now else each for each in day.requests
    ]
    assert load_of(replace(day, requests=at_once).online(StudyTariff()))[:now] == load_of(online)[:now]


def test_scheduling_lowers_the_bill_and_the_peak_and_comes_near_foresight():
    """Four days vary too much for the study's own targets, which `benchmarks.scheduling` checks."""
    command = [sys.executable, "-m", "peakless", "study", "scheduling", "--days", "4", "--json"]
    result = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    none, online, foresight = (result[case] for case in ("none", "online", "foresight"))
    assert foresight["bill"] < online["bill"] < min(0.9 * none["bill"], 1.04 * foresight["bill"])
    assert online["par"] < 0.9 * none["par"]
    assert (result["seed"], result["days"]) == (0, 4)


def test_a_person_gets_a_table_and_a_picture(tmp_path, monkeypatch):
    short = {"threshold_kw": [StudyTariff()], "ratio": [scheduling.BLIND, StudyTariff()]}
    monkeypatch.setattr(scheduling, "SWEEPS", short)
    result = study("scheduling", "--days", "1", "--plot", str(tmp_path / "sweeps.svg"))
    assert [line.split()[0] for line in result.stdout.splitlines()[2:6]] == ["bill", "none", "online", "foresight"]
    assert "Online against foresight: bill +" in result.stdout
    picture = (tmp_path / "sweeps.svg").read_text()
    assert all(words in picture for words in ("Threshold in kW", "Price ratio", "ignoring the block rate"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sheduling"], "choose from: scheduling"),
        (["scheduling", "--seed", "-1"], "--seed"),
        (["scheduling", "--days", "0"], "--days"),
        (["scheduling", "--days", "2001"], "2000"),
        (["scheduling", "--plot", "sweeps.doc"], "must end in"),
        (["scheduling", "--plot", "nowhere/sweeps.png"], "no folder"),
    ],
)
def test_bad_input_exits_2_before_any_work(arguments, words):
    result = study(*arguments, "--json")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr
