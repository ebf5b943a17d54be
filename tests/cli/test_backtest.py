import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from peakless.cli.backtest_report import print_report
from peakless.studies.backtest import BacktestResult, run_backtest
from solver_core.model import Span
from solver_core.model.clock import DAY
from solver_core.simulation import Setup, Strategy, Tally

from ..simulation.homes import BATTERY, MONDAY, WASHER, history_of, setup_of

HISTORY = history_of(2)


def backtest(*arguments):
    command = [sys.executable, "-m", "peakless", "backtest", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def write_files(folder, *, home_years_ago=0):
    prices = [f"{slot.isoformat()},{price}" for slot, price in HISTORY.prices.items()]
    home = [
        f"{slot.replace(year=slot.year - home_years_ago).isoformat()},{kw},{HISTORY.pv_kw[slot]}"
        for slot, kw in HISTORY.load_kw.items()
    ]
    (folder / "prices.csv").write_text("\n".join(["start,price_eur_per_kwh", *prices]))
    (folder / "home.csv").write_text("\n".join(["start,load_kw,pv_kw", *home]))
    return "--prices", str(folder / "prices.csv"), "--home", str(folder / "home.csv")


@pytest.mark.parametrize(
    ("changes", "noted"),
    [({"tariff": {}}, "no fee, tax or VAT"), ({"tariff": {"vat": 19}, "appliances": [WASHER]}, "count twice")],
)
def test_it_names_what_it_has_to_take_for_granted(tmp_path, changes, noted):
    (setup := tmp_path / "setup.json").write_text(json.dumps(setup_of() | changes))
    result = CliRunner().invoke(app, ["backtest", *write_files(tmp_path), "--setup", str(setup), "--days=1", "--json"])
    notes = " ".join(json.loads(result.stdout)["notes"])
    assert [each for each in ("no fee, tax or VAT", "count twice") if each in notes] == [noted]


def test_json_has_the_three_bills_and_the_plot_is_drawn(tmp_path):
    (setup := tmp_path / "setup.json").write_text(json.dumps(setup_of(battery=BATTERY, appliances=[WASHER])), "utf-16")
    result = json.loads(backtest(*write_files(tmp_path), "--setup", setup, "--json", "--plot", tmp_path / "it.svg"))
    none, peakless, foresight = (result[key]["bill"] for key in ("none", "peakless", "foresight"))
    assert none > peakless > foresight
    assert result["share_of_foresight"] == approx((none - peakless) / (none - foresight), abs=1e-3)
    assert result["battery"]["saving"] == approx(result["without_battery"]["bill"] - peakless, abs=1e-3)
    assert (result["days"], result["missed_deadlines"], result["currency"]) == (2, 0, "EUR")
    assert "Perfect foresight" in (tmp_path / "it.svg").read_text()


def test_the_example_runs_on_the_real_files(real_data):
    prices, home = "prices/de-lu_15min_2025-10_2026-08.csv", "homes/emhass_1-home_30min_2024-2025.csv"
    files = "--prices", real_data / "data" / prices, "--home", real_data / "data" / home
    text = " ".join(backtest(*files, "--match-calendar", "--days", 2).split())
    assert "Peakless would have saved" in text
    assert "It missed none of" in text
    assert "the history has to cover ten months or more" in text


def test_the_printed_set_up_can_be_read():
    assert (
        len(Setup.from_dict(json.loads(CliRunner().invoke(app, ["backtest", "--print-setup"]).stdout)).appliances) == 3
    )


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ([], "home.csv: has no time in common with the prices; --match-calendar pairs them"),
        (["--days", "0"], "--days: must be between 1 and 3660"),
        (["--time-zone", "CEST"], '--time-zone: "CEST" is not a time zone'),
        (["--setup", "nowhere.json"], "nowhere.json"),
        (["--plot", "it.docx"], "it.docx"),
        (["--load-column", "heating"], "heating"),
    ],
)
def test_bad_input_exits_2_with_its_cause(tmp_path, more, message):
    result = CliRunner().invoke(app, ["backtest", *write_files(tmp_path, home_years_ago=1), *more])
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("days", "without_battery", "words"),
    [
        (365, 1300, "It earns its price of 4,000 EUR in 8.0 years"),
        (365, 790, "lost 10.00 EUR, or 10 EUR a year. It would never earn its price"),
        (90, 1300, "saved 500.00 EUR. To tell whether it pays"),
    ],
)
def test_it_says_whether_a_battery_pays(capsys, days, without_battery, words):
    tally = Tally(costs=(), import_kwh=0, export_kwh=0, deadlines=0, missed_deadlines=0)
    bills = zip(Strategy, (1000, 800, 750, without_battery), strict=True)
    tallies = {control: replace(tally, costs=(bill,)) for control, bill in bills}
    setup = Setup.from_dict(setup_of(battery=BATTERY | {"price": 4000}))
    print_report(BacktestResult(setup, Span(MONDAY, MONDAY + days * DAY), tallies), "EUR", [])
    text = " ".join(capsys.readouterr().out.split())
    assert words in text
    assert "That is 80% of what foresight saves" in text


def test_the_progress_of_all_workers_adds_up_to_the_total():
    reports = []
    run_backtest(Setup.from_dict(setup_of()), HISTORY, HISTORY.period(DAY), lambda *report: reports.append(report))
    done, total = reports[-1]
    assert done == total > 0
    assert reports == sorted(reports)


def end_the_process(*_):
    os._exit(1)


def test_a_lost_worker_is_one_line_and_no_traceback(tmp_path, monkeypatch):
    monkeypatch.setattr("peakless.studies.backtest.runner._work", end_the_process)
    result = CliRunner().invoke(app, ["backtest", *write_files(tmp_path), "--json"])
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.endswith("peakless: a worker process was ended, perhaps for lack of memory\n")
