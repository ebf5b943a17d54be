"""Streets of homes at the time of a round, and what their plans make of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakless.studies.household import CENTS, FIRST_HOUR
from solver_core.community.messages import Opening
from solver_core.community.rounds import RoundTerms, clear, user_of
from solver_core.community.supply import Supply
from solver_core.control.community.needs import evening_of, needs_of
from solver_core.control.context import ControlContext
from solver_core.control.devices.base.device import Device
from solver_core.control.devices.base.state import DeviceState
from solver_core.control.devices.battery.battery import HomeBattery
from solver_core.control.devices.battery.gauge import Gauge
from solver_core.control.devices.battery.state import BatteryState
from solver_core.control.devices.car.car import Car
from solver_core.control.devices.car.state import CarState
from solver_core.control.devices.flexible.flexible import FlexibleLoad
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.tank.state import TankState
from solver_core.control.devices.tank.tank import Tank
from solver_core.control.home_settings import HomeSettings
from solver_core.control.replanning import replan
from solver_core.control.scheduling.outlook import Outlook
from solver_core.forecasting.prices import PriceBook, Quote
from solver_core.model import HOUR, BatteryMode, Method
from solver_core.model.clock import DAY, SLOT, next_at

Floats = NDArray[np.float64]

MIDNIGHT = datetime(2027, 1, 12, tzinfo=UTC)
EVENING = ControlContext(MIDNIGHT - 3 * HOUR, UTC)
SLOTS, HOURS = DAY // SLOT, SLOT / HOUR
PRICE = tuple(0.04 * CENTS[(hour - FIRST_HOUR) % 24] for hour in range(24))
"""The thesis's shape, from 0.16 to 0.32."""
BOOK = PriceBook().merged(
    (Quote(MIDNIGHT + n * HOUR, MIDNIGHT + (n + 1) * HOUR, PRICE[n % 24]) for n in range(-24, 72)), EVENING.now
)
RISE_PER_KW = 0.05
"""By how much the price rises with each kW that the average home draws."""
SURCHARGE, WORTH, MOST_WH = 0.10, 0.25, 7500


@dataclass(frozen=True)
class StreetHome:
    """A home at the time of the round."""

    household: HomeSettings
    appliances: Mapping[str, tuple[Device[Any, Any], DeviceState]]

    def planned(self, supply: Supply | None = None) -> Outlook:
        """Plan the next 36 hours."""
        blocks = supply.blocks(follows_tariff=False) if supply else None
        return replan(self.household, self.appliances, BOOK, EVENING, blocks=blocks)


def drawn_home(random: np.random.Generator) -> StreetHome:
    """Give seven in ten a loaded dishwasher, half a car and a water heater, three in ten a pump and two a battery."""
    found: dict[str, tuple[Device[Any, Any], DeviceState]] = {}
    morning = time(int(random.integers(6, 9)))
    if random.random() < 0.7:
        washer = Programme(name="Dishwasher", power_kw=0.8, duration=1.5 * HOUR, finish_by=morning)
        found["washer"] = washer, washer.requested(washer.initial(), None, EVENING)
    if random.random() < 0.5:
        car = Car(name="Car", power_kw=11, has_setpoint=True, target=random.uniform(5, 20), departures=(morning,) * 7)
        found["car"] = car, CarState(plugged_in=True, at_home=True, departure=next_at(morning, EVENING.now, UTC))
    if random.random() < 0.5:
        tank = Tank(name="Tank", power_kw=2, litres=200, ready_at=(morning, time(20)), legionella=None)
        found["tank"] = tank, TankState(temperature=random.uniform(40, 46))
    if random.random() < 0.3:
        pump = FlexibleLoad(name="Pump", power_kw=1, earliest=time(), finish_by=time(), daily_time=4 * HOUR)
        found["pump"] = pump, replace(pump.initial(), done=4 * HOUR)
    if random.random() < 0.2:
        modes = BatteryMode.AUTO, BatteryMode.CHARGE, BatteryMode.NO_DISCHARGE
        battery = HomeBattery(name="Battery", power_kw=4, discharge_kw=4, capacity_kwh=10, modes=modes)
        found["battery"] = battery, BatteryState(gauge=Gauge(level=random.uniform(5, 30), believed_at=EVENING.now))
    return StreetHome(HomeSettings(base_load_kw=random.uniform(0.2, 0.5), method=Method.FAST), found)


def import_kw(outlooks: Iterable[Outlook]) -> Floats:
    """Return each plan's import from the round until the end of the allocated day."""
    return np.maximum([each.plan.grid_kw[: (MIDNIGHT + DAY - EVENING.now) // SLOT] for each in outlooks], 0)


def street(count: int, seed: int) -> tuple[float, ...]:
    """Return the peak before, as allocated and after, and the share of the energy that exceeds the allocations."""
    random = np.random.default_rng(seed)
    homes = [drawn_home(random) for _ in range(count)]
    terms = RoundTerms((RISE_PER_KW / 2 / count,) * 24, PRICE, SURCHARGE, SURCHARGE / 5)
    opening, before = Opening(MIDNIGHT, 15, SLOTS, terms.alpha), [home.planned() for home in homes]
    declared = (needs_of(outlook, opening, WORTH, MOST_WH) for outlook in before)
    users = {key: user_of(needs, opening, str(key), MOST_WH) for key, needs in enumerate(declared) if needs}
    days = clear(terms, opening, users, UTC, is_billed=True).allocations
    allocated_kw = np.array([days[key].threshold_wh for key in range(count)]) / 1000 / HOURS
    told = (Supply(allocations=(days[key],), evening=evening_of(before[key], opening)) for key in range(count))
    after_kw = import_kw(map(StreetHome.planned, homes, told))
    peaks_kw = (kw.sum(axis=0).max() for kw in (import_kw(before), allocated_kw, after_kw))
    return *peaks_kw, np.maximum(after_kw[:, -SLOTS:] - allocated_kw, 0).sum() / after_kw[:, -SLOTS:].sum()
