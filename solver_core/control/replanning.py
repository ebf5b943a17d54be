"""Makes a plan: it gathers the devices' demands and the forecasts, solves, and hands each device its schedule.

This is receding-horizon control (Algorithm 3.1). It runs in every slot and on every change, and only the present slot
of its answer is ever carried out.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta, tzinfo
from time import monotonic
from typing import Any

from ..community.supply import Blocks
from ..forecasting.load import base_load_kw
from ..forecasting.prices import PriceBook
from ..market import Expectation
from ..model import HOUR, MINUTE, Horizon, Plan, Scenario
from ..model.clock import SLOT, slot_start
from ..planning.trial import Trial
from .community.trading import Trading
from .context import ControlContext
from .devices.base.device import Device
from .devices.base.state import DeviceState
from .home_settings import HomeSettings
from .scheduling.community_prices import CommunityPrices
from .scheduling.forecast import FURTHEST_DEADLINE
from .scheduling.outlook import Outlook
from .scheduling.rescue import plan_with_rescues
from .scheduling.scenario_builder import ScenarioBuilder
from .tariff.capacity import Peaks

LONGEST_HORIZON = FURTHEST_DEADLINE + HOUR
ON_THE_DOT = timedelta(seconds=20)
"""A plan made this soon after a slot has begun counts the whole slot."""
LIMIT_SHARE = 0.9
"""No solve goes on after this share of the time limit. The rest is for turning the plan into schedules."""
BEYOND_ANY_HOME_KW = 1000.0
"""Stands in for "no limit" in the slots that a capacity tariff does not count."""


class NoPricesError(LookupError):
    """No price is known, not even to estimate from."""


def replan(
    home: HomeSettings,
    devices: Mapping[str, tuple[Device[Any, Any], DeviceState]],
    book: PriceBook,
    context: ControlContext,
    peaks: Peaks | None = None,
    used_kw: Mapping[datetime, float] | None = None,
    market: tuple[Trading, Expectation] | None = None,
    blocks: Blocks | None = None,
    community_prices: CommunityPrices | None = None,
    *,
    wants_reasons: bool = True,
) -> Outlook:
    """Plan for some devices, each given with its state. All of it takes up to `home.time_limit` seconds.

    `used_kw` is what the rest of the home drew in past slots. With a `market`, the plan counts on trade with the
    neighbours, and with `blocks` and `community_prices` it follows the terms of its community.

    Finding the reason for each run takes extra solves, which `wants_reasons=False` saves. Control depends on a reason
    only where an appliance is held by cutting its power, so a simulation with start actions can do without.
    """
    deadline = monotonic() + LIMIT_SHARE * home.time_limit
    start = slot_start(context.now)
    now = start if context.now - start < ON_THE_DOT else context.now
    horizon = Horizon(start, SLOT / MINUTE, LONGEST_HORIZON // SLOT, now)
    community_prices = community_prices or CommunityPrices()
    prices = community_prices.paid(home, book, horizon.slots, context)
    if not prices:
        raise NoPricesError
    base_kw = base_load_kw(used_kw or {}, home.base_load_kw, horizon, context.zone)
    builder = ScenarioBuilder(
        home,
        horizon,
        {key: device.demand(state, horizon, context) for key, (device, state) in devices.items()},
        {key: state.schedule for key, (_, state) in devices.items()},
        (prices, community_prices.earned(home, book, prices, context)),
        base_kw,
        blocks or Blocks(),
        community_prices,
    )
    scenario = builder.scenario()
    if market:
        trading, expectation = market
        traded = trading.with_market(builder.as_billed(scenario), expectation, curtails=builder.curtails)
        scenario = replace(scenario, local_import=traded.local_import, local_export=traded.local_export)
    if home.capacity:
        charge = home.capacity.peak_charge(peaks or Peaks(), scenario.horizon, context.zone, BEYOND_ANY_HOME_KW)
        scenario = replace(scenario, peak_charge=charge)
    scenario, result = plan_with_rescues(
        scenario, home.method, builder.forecast.mean_price, builder.latest_ends(), deadline
    )

    billed = builder.as_billed(scenario)
    schedules = builder.schedules(Trial(billed, result, deadline), wants_reasons=wants_reasons)
    new_peak_kw = _new_peak_kw(home, scenario, result, context.zone)
    base_kw = base_kw[: scenario.horizon.slots]
    return Outlook(
        scenario, result, builder.forecast.prices, schedules, new_peak_kw, base_kw, builder.curtails, billed.block_rate
    )


def _new_peak_kw(home: HomeSettings, scenario: Scenario, result: Plan, zone: tzinfo) -> float:
    """Return the highest mean that the plan gives an interval of this month's charge."""
    tariff, charge, horizon = home.capacity, scenario.peak_charge, scenario.horizon
    if tariff is None or charge is None or charge.interval is None:
        return 0.0
    kwh = {charge.interval.start: charge.interval.drawn_kwh}
    this_month = horizon.now.astimezone(zone).month
    for slot, (kw, hours) in enumerate(zip(result.grid_kw, horizon.hours, strict=True)):
        start = tariff.start_of(horizon.edge(slot), zone)
        if tariff.applies(start, zone) and start.astimezone(zone).month == this_month:
            kwh[start] = kwh.get(start, 0.0) + max(kw, 0) * hours
    return max(kwh.values()) / (tariff.interval / HOUR)
