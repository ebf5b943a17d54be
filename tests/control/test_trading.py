"""What a plan makes of the market, and what it brings to it."""

from dataclasses import replace
from datetime import UTC, time
from decimal import Decimal

import pytest
from pytest import approx  # noqa: PT013

from solver_core import Method
from solver_core.control.community.trading import Trading
from solver_core.control.context import ControlContext
from solver_core.control.devices.battery.battery import HomeBattery
from solver_core.control.devices.battery.gauge import Gauge
from solver_core.control.devices.battery.state import BatteryState
from solver_core.control.devices.solar.solar import SolarInverter
from solver_core.control.home_settings import HomeSettings
from solver_core.control.replanning import replan
from solver_core.control.tariff.billing import NetworkCharge
from solver_core.market import AuctionSummary, Expectation, LimitPrices, Stance, trade
from solver_core.market.messages import Result
from solver_core.model import HOUR, BatteryMode, Span
from solver_core.model.clock import DAY, SLOT

from .rig import MIDNIGHT, book_of

NOW, PRESENT = ControlContext(MIDNIGHT, UTC), Span(MIDNIGHT, MIDNIGHT + SLOT)
HOME = HomeSettings(feed_in_per_kwh=0.05, base_load_kw=0.4, method=Method.FAST)
LIMITS = LimitPrices.of(0.20, 0.05)


def battery(level, **more):
    pack = HomeBattery(name="Battery", power_kw=5, capacity_kwh=10, discharge_kw=5, modes=tuple(BatteryMode), **more)
    return {"battery": (pack, BatteryState(gauge=Gauge(level=level, believed_at=MIDNIGHT, counted_at=MIDNIGHT)))}


def panels(first_hour, last_hour, **more):
    sun_kw = {MIDNIGHT + n * SLOT: 5.0 * (first_hour <= n / 4 % 24 < last_hour) for n in range(300)}
    inverter = SolarInverter(name="Solar", power_kw=6, forecast_kw=sun_kw, **more)
    return {"solar": (inverter, inverter.initial())}


def planned(appliances, expectation, home=HOME):
    trading = Trading(home=home, zone=UTC, kept_per_kwh=0.10)
    outlook = replan(home, appliances, book_of([0.30]), NOW, market=(trading, expectation))
    return outlook, trading.stance(outlook.scenario, outlook.plan, PRESENT, curtails=outlook.curtails)


def auctioned(*nets_wh, own=None, days=(0,)):
    stances = {index: Stance.of_balance(LIMITS, wh) for index, wh in enumerate(nets_wh)} | {
        "own": own or Stance(LIMITS)
    }
    outcome, expectation = trade(stances), Expectation()
    for start in (MIDNIGHT + day * DAY + slot * SLOT for day in days for slot in range(8)):
        result = Result(start, outcome.summary, stances["own"].demand_wh, outcome.awarded_wh.get("own", 0))
        expectation = expectation.with_result(result, LIMITS)
    return expectation


@pytest.mark.parametrize("method", Method)
def test_a_battery_charges_only_as_fast_as_the_neighbours_can_supply(method):
    expectation = auctioned(-250, -250, own=Stance(LIMITS, 100), days=range(-5, 0))
    outlook, _ = planned(battery(10, wear_per_kwh=0.02), expectation, replace(HOME, method=method))
    assert 1 < max(outlook.plan.grid_kw[:8]) <= 2.0


def test_a_battery_that_may_sell_learns_from_unmet_demand_and_asks_its_wear_and_later_worth():
    appliances = battery(100, selling=True, wear_per_kwh=0.02) | panels(10, 16)
    assert planned(appliances, Expectation())[1].seller is None
    outlook, stance = planned(appliances, auctioned(400, 350, days=range(-5, 0)))
    (pack,) = outlook.scenario.batteries
    assert (stance.seller.spare_wh, 300 < stance.seller.extra_wh <= 750) == (0, True)
    assert stance.seller.extra_price == approx(0.02 + pack.end_value_per_kwh / pack.discharge_efficiency - 0.05)


def test_sun_is_offered_unless_it_is_curtailed_for_a_negative_price():
    wanted, paying = auctioned(500, 500, days=range(-5, 0)), replace(HOME, feed_in_per_kwh=-0.05)
    assert planned(panels(0, 6), wanted, paying)[1].seller.spare_wh == 1150
    outlook, stance = planned(panels(0, 6, has_setpoint=True), wanted, paying)
    assert (stance.seller, outlook.scenario.local_export, outlook.plan.grid_kw[0]) == (None, None, approx(0))


def test_with_net_metering_a_home_gains_by_buying_and_never_by_selling():
    home = replace(HOME, net_metering=True, feed_in_per_kwh=0.0)
    result = Result(MIDNIGHT, AuctionSummary(price=Decimal("0.06"), supply_wh=900, demand_wh=300, homes=5, buyers=2))
    outlook, stance = planned({}, Expectation().with_result(result, None), home)
    assert stance.limits == LimitPrices.of(0.20, 0.30)
    assert (outlook.scenario.local_import.gain[0], outlook.scenario.local_export) == (approx(0.14, abs=1e-5), None)


@pytest.mark.parametrize(("stay", "limits"), [(True, (0.26, 0.26)), (False, (0.26, 0.26 + 0.06))])
def test_network_charges_by_time_stay_due_with_their_vat_and_an_hour_has_its_tightest_limits(stay, limits):
    home = replace(HOME, vat=0.2, network_charges=(NetworkCharge(price=0.05, opens=time(0, 30), closes=time(6)),))
    trading = Trading(home=home, zone=UTC, kept_per_kwh=0.1, keeps_network_charges=stay, selling_fee_per_kwh=0.01)
    scenario = replan(home, {}, book_of([0.30]), NOW).scenario
    hours = [Span(MIDNIGHT + n * HOUR, MIDNIGHT + (n + 1) * HOUR) for n in range(2)]
    assert [trading.limits_in(scenario, hour) for hour in hours] == [LimitPrices.of(buy, 0.06) for buy in limits]
