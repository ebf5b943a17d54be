"""On real homes that they were not tuned on, the forecasts beat "the same time yesterday"."""

import pytest

from benchmarks.forecasts import YESTERDAY, citylearn, emhass, load_errors, mae_and_rmse, sun_errors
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
