import json

from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from peakless.studies.allocation import sweeps


def study(*options):
    return CliRunner().invoke(app, ["study", "allocation", "--days", "1", *options]).stdout


def test_vcg_has_the_most_welfare_and_the_three_figures_say_what_the_thesis_says(tmp_path, monkeypatch):
    monkeypatch.setattr(sweeps, "COSTS", (0.02, 0.05))
    monkeypatch.setattr(sweeps, "DECLARED_OMEGAS", (8, 12, 16))
    monkeypatch.setattr(sweeps, "DECLARED_KWH", (10, 15, 30))
    result = json.loads(study("--json", "--plot", str(tmp_path / "study.svg")))
    vcg, posted = result["vcg"], result["peak_load_pricing"]
    assert vcg["par"] < 0.9 * posted["par"]
    assert posted["welfare"] < result["price_anticipating"]["welfare"] < vcg["welfare"]
    assert vcg["welfare"] == approx(result["price_taking"]["welfare"])

    for point in result["plotted"]["providers_payoffs"]:
        assert point["price_anticipating"] < point["vcg"] < point["price_taking"]
    payoffs = {(each["omega"], each["min_energy_kwh"]): each["payoff"] for each in result["plotted"]["misreports"]}
    assert (payoffs[12, 15], max(payoffs.values())) == approx((90.899, 90.899), abs=5e-4)
    assert payoffs[8, 10] < 0
    assert all(f"Figure 2.{number}" in (tmp_path / "study.svg").read_text() for number in (3, 4, 6))


def test_the_seed_chooses_the_users():
    first, second = (study("--seed", seed).split("\n", 1)[1] for seed in "12")
    assert "VCG against peak-load pricing" in first
    assert first != second
