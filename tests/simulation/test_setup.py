import pytest
from pytest import approx  # noqa: PT013

from solver_core import ScenarioError
from solver_core.control.home_settings import HomeSettings
from solver_core.model import Method
from solver_core.simulation import Setup

from .homes import BATTERY, CAR, MONDAY, WASHER, history_of, part_of, setup_of

HISTORY = history_of(1)
SPOT = list(HISTORY.prices.values())


def test_the_tariff_has_every_term_of_the_form():
    charges = [
        {"price": 0.07, "from": "17:00", "until": "24:00", "days": ["Mon"], "months": [MONDAY.month]},
        {"price": 0.5, "days": ["sat", "sun"]},
        {"price": 0.5, "months": [1]},
    ]
    tariff = {"multiplier": 1.1, "fee_per_kwh": 0.02, "tax_per_kwh": 0.03, "vat": 20, "network_charges": charges}
    tariff |= {"feed_in_follows_price": True, "feed_in_multiplier": 0.9, "feed_in_per_kwh": -0.01}
    buy, sell = part_of(HISTORY, 1, tariff=tariff).prices
    assert buy == approx([(1.1 * spot + 0.05 + 0.07 * (slot >= 68)) * 1.2 for slot, spot in enumerate(SPOT)])
    assert sell == approx([0.9 * spot - 0.01 for spot in SPOT])


def test_hourly_billing_and_net_metering():
    buy, sell = part_of(HISTORY, 1, tariff={"fee_per_kwh": 0.1, "billing_minutes": 60, "net_metering": True}).prices
    assert buy == sell
    assert buy[:4] == approx([sum(SPOT[:4]) / 4 + 0.1] * 4)


def test_the_method_is_the_one_that_households_get_unless_another_is_named():
    assert Setup.from_dict(setup_of()).household.method == HomeSettings().method == Method.EXACT
    assert Setup.from_dict(setup_of(method="fast")).household.method == Method.FAST


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version: is 2, but this release reads version 1"),
        ({"time_zone": "Berlin"}, 'time_zone: "Berlin" is not a time zone'),
        ({"batery": BATTERY}, 'batery: .*"battery"'),
        ({"battery": BATTERY | {"round_trip": 0.9}}, "battery.round_trip: .*50"),
        ({"car": CAR | {"leaves": "7:20"}}, "car.leaves: must be a time of day on a quarter hour"),
        ({"car": CAR | {"days": ["monday"]}}, 'car.days: "monday" is unknown.*"mon"'),
        ({"car": CAR | {"returns": "07:30"}}, "car.returns: must differ"),
        ({"appliances": [WASHER | {"profile_kw": [2000]}]}, "profile_kw: .*it is in kW"),
        ({"appliances": [WASHER] * 11}, "appliances: .*10"),
        ({"tariff": {"billing_minutes": 45}}, "tariff.billing_minutes: must be 15, 30 or 60, not 45"),
        ({"tariff": {"network_charges": [{"price": 1, "months": [1.5]}]}}, "months: must be whole numbers"),
        ({"method": "quick"}, 'method: "quick" is unknown'),
    ],
)
def test_a_mistake_is_named(change, message):
    with pytest.raises(ScenarioError, match=message):
        Setup.from_dict(setup_of(**change))
