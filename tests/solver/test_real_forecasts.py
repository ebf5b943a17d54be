"""On real homes that they were not tuned on, the forecasts beat "the same time yesterday"."""

import numpy as np
import pytest

from benchmarks import prices
from benchmarks.forecasts import YESTERDAY, citylearn, emhass, load_errors, mae_and_rmse, sun_errors
from peakless.files import read_price_history
from solver_core.model import HOUR


def beats(errors, name, other):
    return all(
        own < others for own, others in zip(mae_and_rmse(errors[name]), mae_and_rmse(errors[other]), strict=True)
    )


@pytest.mark.parametrize("name", ["emhass", "h02"])
def test_both_errors_are_lower(real_data, name):
    home = emhass(real_data, range(2, 13, 2)) if name == "emhass" else citylearn(real_data, name)

    load, sun = load_errors(home, 53 * HOUR), sun_errors(home, 53 * HOUR)

    assert beats(load, "Peakless", YESTERDAY)
    assert beats(sun, "From history", YESTERDAY)
    if name == "emhass":
        assert beats(sun, "Corrected", YESTERDAY)
        assert beats(sun, "Corrected", "Raw forecast")


def test_the_price_estimate_is_nearer(real_data):
    history = read_price_history(real_data / "data/prices/de-lu_15min_2025-10_2026-08.csv")
    estimate, yesterday = np.abs(prices.errors(history.prices, every_days=5)).mean(axis=1)
    assert 0 < estimate < 0.9 * yesterday
