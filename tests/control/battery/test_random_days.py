"""Random days of a battery: the check of its power's sign, and that nothing stands between the guard and its orders."""

from collections import deque
from dataclasses import replace
from datetime import UTC
from random import Random

import pytest

from solver_core.control.context import ControlContext
from solver_core.control.devices.base.wishes import Mode
from solver_core.control.devices.battery.reading import BatteryReading
from solver_core.control.devices.battery.sign import BatterySignCheck
from solver_core.control.power_request import HELP, PowerGrant
from solver_core.control.scheduling.schedule import Booking, Schedule
from solver_core.model import HOUR, MINUTE, BatteryMode, Span
from solver_core.model.clock import SLOT
from solver_core.plant import SimulatedBattery
from solver_core.simulation.setup import BatterySetup
from solver_core.simulation.twins.battery import BatteryTwin
from tests.control.rig import MIDNIGHT

CAPACITY_KWH = 10


def verdicts(seed, sign):
    """A day of charging and discharging, seen through sensors that lag, round and are recalibrated."""
    rng, check, home_kw = Random(seed), BatterySignCheck(), 0.0
    battery = SimulatedBattery(capacity_kwh=CAPACITY_KWH, rated_kw=4, stored_kwh=5, lowest=5)
    levels, powers = deque(maxlen=rng.randint(1, 5)), deque(maxlen=rng.randint(1, 5))
    digits, shown_kw, changed_at = rng.choice([0, 1]), None, MIDNIGHT
    for minute in range(24 * 60):
        now = MIDNIGHT + minute * MINUTE
        if minute % 15 == 0 and rng.random() < 0.5:
            battery.command(rng.choice([BatteryMode.AUTO, BatteryMode.CHARGE, BatteryMode.DISCHARGE]), 4)
            home_kw = rng.uniform(-3, 3)
        battery.settle(home_kw)
        battery.advance(MINUTE / HOUR)
        if rng.random() < 0.005:
            battery.stored_kwh = min(max(battery.stored_kwh + rng.uniform(-0.8, 0.8), 0.5), CAPACITY_KWH)
        levels.append(round(battery.level, digits))
        powers.append(-sign * battery.kw)
        if powers[0] != shown_kw:
            shown_kw, changed_at = powers[0], now
        reading = BatteryReading(power_kw=shown_kw, power_changed_at=changed_at, level=levels[0])
        check = check.observed(reading, battery.mode, CAPACITY_KWH, now)
        yield check.is_reversed


@pytest.mark.parametrize("seed", range(20))
def test_only_a_reversed_power_is_found_reversed(seed):
    assert not any(verdicts(seed, 1))
    assert all(list(verdicts(seed, -1))[4 * 60 :])


@pytest.mark.parametrize("seed", range(20))
def test_no_order_in_force_draws_more_than_the_guard_knows_or_allows_or_breaks_the_reserve(seed):
    rng = Random(seed)
    inverter = BatteryTwin("Battery", BatterySetup(capacity_kwh=20, power_kw=5), MINUTE)
    battery = replace(inverter.device, daily_writes=rng.choice([2, 6, 18]), reserve=rng.choice([0, 60]))
    inverter.device, state, cap_kw = battery, battery.initial(), None
    for minute in range(6 * 60):
        now = MIDNIGHT + minute * MINUTE
        if minute % 15 == 0 or rng.random() < 0.3:
            mode = rng.choice([BatteryMode.CHARGE, BatteryMode.NO_DISCHARGE, BatteryMode.NO_CHARGE])
            booking = Booking(span=Span(now, now + SLOT), kwh=1, cost=0, estimated=False, mode=mode, end_kwh=20)
            schedule = Schedule(bookings=(booking,), fresh_until=now + SLOT, power_kw=rng.choice([1, 4.9, 5]))
            state = replace(state, schedule=schedule)
        if rng.random() < 0.2:
            cap_kw = rng.choice([None, None, 3, 1, 0, HELP])
        inverter.hardware.settle(1.0, MINUTE / HOUR)
        context = ControlContext(now, UTC, grant=PowerGrant(cap_kw=cap_kw, grid_kw=1.0 + inverter.drawn_kw))
        if minute and state.gauge.level < 99 and rng.random() < 0.05:
            state = battery.with_mode(state, rng.choice([Mode.RUN_NOW, Mode.AUTOMATIC]), context)
        step = battery.step(state, inverter.reading(now), context)
        order = step.state.link.order

        assert order.drawn_kw <= step.power_request.within(cap_kw) + 1e-9
        if order.mode is BatteryMode.NO_DISCHARGE:
            assert (step.power_request.wanted_kw is not None, cap_kw == HELP) == (True, False)
        if step.state.at_reserve and cap_kw != HELP:
            assert order.mode in (BatteryMode.CHARGE, BatteryMode.NO_DISCHARGE)
        state = inverter.obey(step, context)
        inverter.run()
