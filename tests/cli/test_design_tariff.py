import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from typer.testing import CliRunner

from peakless.cli import app
from peakless.cli.community.design import EXAMPLE
from peakless.files.statistics import read_design_input
from solver_core.community.tariff import Tariff
from tests.community.pricing_helpers import evening

COMMAND = ["community", "design-tariff", "street.json"]
QUICK = ["--today-price", "0.3", "--method", "spps", "--steps", "2", "--days", "2"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write()


def write(homes=10, **more):
    Path("street.json").write_text(json.dumps({**evening(homes).to_dict(), **more}))


def design(*arguments):
    alone = [] if {"--workers", "--cluster"} & set(arguments) else ["--workers", "1"]
    return CliRunner().invoke(app, [*COMMAND, *alone, *arguments])


def on_cluster(workers, *arguments):
    command = [sys.executable, "-m", "tests.community.pricing_cluster", str(workers), *COMMAND, *arguments]
    result = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=False)
    assert "OUTSIDE" not in result.stderr
    return result


def test_a_person_gets_progress_a_verdict_a_tariff_and_a_picture():
    result = design("--today-price", "0.3", "--steps", "3", "--days", "40", "--bound", "--plot", "load.svg")
    assert "Step 3 of 3" in result.stderr
    assert all(words in result.stdout for words in ("40 simulated days", "is lower", "no higher", "direct control"))
    written = json.loads(Path("tariff.json").read_text())
    about = written["design"]
    assert about["bound"]["par"] < about["after"]["par"] < about["before"]["par"]
    assert about["after"]["bill"] <= about["before"]["bill"]
    assert len(set(Tariff.from_dict(written).price)) > 1
    assert f"After: PAR {about['after']['par']:.2f}" in Path("load.svg").read_text()


def test_the_seed_chooses_the_homes():
    first, second = (json.loads(design(*QUICK, "--json", "--seed", seed).stdout)["design"] for seed in "12")
    assert first["before"] != second["before"]


def test_bounds_that_would_lose_the_organiser_much_of_its_income_are_warned_of():
    assert "you would collect" in design(*QUICK, "--max-price", "0.1", "--max-block-price", "0.1").stdout


def test_a_design_that_is_no_better_says_so():
    result = design(*QUICK, "--min-price", "0.3", "--max-block-price", "0.3")
    assert "no better than today's" in result.stdout
    written = json.loads(Path("tariff.json").read_text())
    assert (written["price"], written["design"]["is_flatter"]) == ([0.3] * 24, False)


def test_options_replace_the_keys_of_the_file_and_an_hourly_tariff_fits_shorter_slots():
    night = [0.1] * 12 + [0.2] * 36
    car = {"name": "car", "kind": "interruptible", "power_kw": 7, "energy_kwh": 10, "arrivals": [0.01] * 48}
    limits = {"min_price": night, "max_price": 0.5}
    write(slot_minutes=30, base_load_kw=0.2, appliances=[car], bounds=limits, today={"price": 0.25})
    assert read_design_input(Path("street.json"), None, {}).today.price == (0.25,) * 48
    Path("old.json").write_text(json.dumps({"price": [0.2] * 6 + [0.3] * 18}))
    known = read_design_input(Path("street.json"), Path("old.json"), {"max_price": 0.4})
    assert known.today.price == (0.2,) * 12 + (0.3,) * 36
    assert (known.bounds.min_price, known.bounds.max_price) == (tuple(night), (0.4,) * 48)
    assert read_design_input(EXAMPLE, None, {}).statistics.homes == 50


@pytest.mark.parametrize(
    ("keys", "arguments", "words"),
    [
        ({}, [], "street.json: today: the tariff whose mean bill is to be kept is missing; give --today-price"),
        ({"homes": 0}, QUICK, "street.json: homes: must be between 1 and"),
        ({"appliances": []}, QUICK, "street.json: appliances: none that can wait"),
        ({"today": {"price": [0.3]}}, [], "street.json: today.price: has 1 values, but a day, by slot_minutes, has 24"),
        ({"bounds": {"max_prize": 1}}, QUICK, 'street.json: bounds.max_prize: unknown key; did you mean "max_price"'),
        ({"bounds": {"max_price": 0.2}}, [*QUICK, "--min-price", "0.25"], "street.json: bounds.max_price: must be at"),
        ({}, [*QUICK, "--min-price", "0.25", "--max-price", "0.2"], "--max-price: must be at least"),
        ({}, [*QUICK, "--min-threshold-kw", "nan"], "--min-threshold-kw: must be between 0 and"),
        ({}, [*QUICK, "--min-price", "0.4"], "even at the lowest prices"),
        ({}, ["--today-price", "0"], "--today-price: must be at least 0.001"),
        ({}, ["--today-tariff", "street.json"], "street.json: homes: unknown key"),
        ({}, [*QUICK, "--today-tariff", "old.json"], "only one of --today-price and --today-tariff"),
        ({}, [*QUICK, "--example"], "either a statistics file or --example"),
        ({}, [*QUICK, "--steps", "0"], "--steps: must be from 1"),
        ({}, [*QUICK, "--seed", "-1"], "--seed"),
        ({}, [*QUICK, "--workers", "0"], "--workers"),
        ({}, [*QUICK, "--output", "nowhere/tariff.json"], "nowhere/tariff.json: cannot be written"),
        ({}, [*QUICK, "--cluster", "http://127.0.0.1:8787/status"], "--cluster: must be a scheduler's address"),
        ({}, [*QUICK, "--output", "."], "cannot be written"),
        ({}, [*QUICK, "--output", "street.json"], "--output: would overwrite"),
        ({}, [*QUICK, "--plot", "load.doc"], "must end in"),
        ({"homes": 2001}, [*QUICK, "--bound"], "--bound is for at most 2000 homes"),
    ],
)
def test_bad_input_exits_2_before_any_step(keys, arguments, words):
    write(**keys)
    result = design(*arguments, "--json")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert words in result.stderr
    assert [each.name for each in Path().iterdir()] == ["street.json"]


def test_one_seed_gives_one_tariff_in_this_process_in_several_and_on_a_dask_cluster():
    write(homes=2001, appliances=evening().to_dict()["appliances"][:1])
    alone = design(*QUICK, "--json").stdout
    assert json.loads(alone) == json.loads(Path("tariff.json").read_text())
    assert design(*QUICK, "--json", "--workers", "2").stdout == alone
    tariff, tasks = on_cluster(2, *QUICK, "--json").stdout.splitlines()
    assert tariff == alone.strip()
    assert int(tasks.split()[-1]) > 50


def test_a_cluster_without_workers_is_refused():
    result = on_cluster(0, *QUICK)
    assert result.returncode == 2
    assert "has no workers" in result.stderr


def test_a_cluster_that_cannot_be_reached_is_refused(socket_enabled):
    code = "from peakless.cli.community import cluster; cluster.CONNECT_SECONDS = 0.2; "
    code += "from peakless.cli import app; app()"
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        command = [sys.executable, "-c", code, *COMMAND, *QUICK, "--cluster", address]
        result = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert f"--cluster: no Dask scheduler can be reached at {address}" in result.stderr


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = design(*QUICK, "--cluster", "tcp://127.0.0.1:8786")
    assert (result.exit_code, ".[dask]" in result.stderr) == (2, True)


@pytest.mark.parametrize("stop", [lambda pid: os.killpg(pid, signal.SIGINT), lambda pid: os.kill(pid, signal.SIGKILL)])
def test_ctrl_c_or_a_kill_leaves_no_worker_and_no_file(stop):
    command = [sys.executable, "-m", "peakless", *COMMAND, *QUICK, "--steps", "100000", "--workers", "2"]
    # Tests that a shell has started in the background ignore Ctrl-C, and would hand that on.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    run = subprocess.Popen(command, env=ENVIRONMENT, stderr=subprocess.PIPE, text=True, start_new_session=True)
    signal.signal(signal.SIGINT, before)
    try:
        while len(psutil.Process(run.pid).children()) < 2:
            with pytest.raises(subprocess.TimeoutExpired):
                run.wait(0.05)
        stop(run.pid)
        # The workers share the pipe, so it ends only when they all have. The limit only ends a test that hangs.
        _, errors = run.communicate(timeout=60)
    finally:
        run.kill()
    assert run.returncode in (130, -signal.SIGKILL)
    assert run.returncode != 130 or not errors
    assert not Path("tariff.json").exists()
