"""The files that people keep for the commands open as they did. Each is named after its kind and its version."""

from datetime import time

import pytest

from peakless.files.documents import read_round_terms, read_setup, read_tariff
from peakless.files.statistics import read_design_input
from solver_core.community import rounds, tariff
from solver_core.community.pricing import statistics
from solver_core.simulation import setup

from . import FOLDER, holds, read_sample

FORMATS = {"statistics": statistics, "tariff": tariff, "terms": rounds, "backtest": setup}


@pytest.mark.parametrize("kind", FORMATS)
def test_each_format_has_a_sample_of_its_present_version(kind):
    version = FORMATS[kind].FORMAT_VERSION
    assert read_sample(f"{kind}-{version}")["version"] == version


def test_statistics_1():
    read = read_design_input(FOLDER / "statistics-1.json", 0.3, {}).statistics
    car = read.appliances[0]
    assert (read.homes, read.base_load_kw[19], car.energy_kwh, car.arrivals[18]) == (12, 0.7, 17, 0.067)
    assert holds(read.to_dict(), read_sample("statistics-1") | {"version": statistics.FORMAT_VERSION})


def test_tariff_1():
    read, stored = read_tariff(FOLDER / "tariff-1.json"), read_sample("tariff-1")
    assert (read.slot_minutes, read.price[2], read.block_price[2], read.threshold_kw[2]) == (60, 0.2295, 0.5913, 3.18)
    assert holds(read.to_dict(), {key: stored[key] for key in ("price", "block_price", "threshold_kw")})


def test_terms_1():
    read = read_round_terms(FOLDER / "terms-1.json")
    assert (read.a, read.b) == ((0.003,) * 24, (0.18,) * 7 + (0.24,) * 17)
    assert (read.excess_surcharge, read.alpha, read.held_at) == (0.1, pytest.approx(0.02), time(20, 30))


def test_backtest_1():
    read = read_setup(FOLDER / "backtest-1.json")
    home, battery, car, washer = read.household, read.battery, read.car, read.appliances[1]
    assert (read.zone.key, home.fee_per_kwh, home.vat) == ("Europe/Berlin", 0.15, 0.19)
    assert (battery.capacity_kwh, battery.power_kw, battery.round_trip, battery.price) == (10, 5, 90, 5000)
    assert (car.charger_kw, car.kwh_per_trip, car.leaves, car.returns) == (11, 10, time(7, 30), time(17, 30))
    assert (washer.name, washer.profile_kw[:2], washer.finish_by) == ("Washer", (1.2, 1.8), time(18))
