"""A battery's daily budget of writes."""

from dataclasses import replace
from datetime import UTC
from itertools import pairwise
from random import Random

import pytest

from solver_core.control.context import ControlContext
from solver_core.control.devices.base.write_budget import WORTH_A_WRITE_KWH, WriteBudget
from solver_core.control.devices.battery.battery import HomeBattery
from solver_core.control.devices.battery.inverter_link import InverterLink, Order
from solver_core.control.devices.battery.reading import BatteryReading
from solver_core.control.power_request import HELP, PowerGrant
from solver_core.control.scheduling.schedule import Booking, Schedule
from solver_core.model import HOUR, MINUTE, BatteryMode, Span
from solver_core.model.clock import DAY, SLOT
from solver_core.simulation.setup import BatterySetup
from solver_core.simulation.twins.battery import BatteryTwin

from .rig import MIDNIGHT


def test_a_write_has_to_save_more_once_half_of_the_budget_is_spent():
    today, tomorrow = ControlContext(MIDNIGHT, UTC), ControlContext(MIDNIGHT + DAY, UTC)
    days = [WriteBudget(day=MIDNIGHT.date(), count=count) for count in range(30)]
    worth = [each.worth_kwh(18, today) for each in days]
    assert worth[:10] == [WORTH_A_WRITE_KWH[0]] * 10
    assert all(less < more for less, more in pairwise(worth[9:19]))
    assert worth[18:] == pytest.approx([WORTH_A_WRITE_KWH[1]] * 12)
    assert days[-1].worth_kwh(18, tomorrow) == worth[0]


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_and_no_cuts_take_an_obedient_inverter_beyond_its_budget(seed):
    rng, budget = Random(seed), 3 + seed
    inverter = BatteryTwin("Battery", BatterySetup(capacity_kwh=100, power_kw=5), MINUTE)
    inverter.device = battery = replace(inverter.device, daily_writes=budget)
    state, cap_kw = battery.initial(), None
    for minute in range(12 * 60):
        now = MIDNIGHT + minute * MINUTE
        if minute % 15 == 0:
            mode = rng.choice([BatteryMode.CHARGE, BatteryMode.CHARGE, BatteryMode.NO_DISCHARGE])
            booking = Booking(span=Span(now, now + SLOT), kwh=1, cost=0, estimated=False, mode=mode, end_kwh=100)
            state = replace(state, schedule=Schedule(bookings=(booking,), fresh_until=now + SLOT, power_kw=5))
        if rng.random() < 0.2:
            cap_kw = rng.choice([None, 4, 3, 2, 1, 0, HELP])
        inverter.hardware.settle(1.0, MINUTE / HOUR)
        context = ControlContext(now, UTC, grant=PowerGrant(cap_kw=cap_kw, grid_kw=1.0 + inverter.drawn_kw))
        state = inverter.obey(battery.step(state, inverter.reading(now), context), context)
        inverter.run()
    assert budget - 1 <= state.writes.count <= budget
    assert state.link.order.mode is BatteryMode.AUTO


@pytest.mark.parametrize(("count", "cap_kw", "minutes"), [(17, None, 2), (18, None, 10), (18, HELP, 1)])
def test_auto_is_repeated_beyond_the_budget_only_after_a_long_doubt_or_for_the_fuse(count, cap_kw, minutes):
    battery = HomeBattery(name="Battery", power_kw=4, discharge_kw=4, capacity_kwh=100, modes=tuple(BatteryMode))
    just_told = InverterLink(sent_at=MIDNIGHT, tries=1)
    state = replace(battery.initial(), link=just_told, writes=WriteBudget(day=MIDNIGHT.date(), count=count))
    for minute in range(minutes + 1):
        assert state.link.sent_at == MIDNIGHT
        now = MIDNIGHT + minute * MINUTE
        charging_from_the_grid = ControlContext(now, UTC, grant=PowerGrant(cap_kw=cap_kw, grid_kw=3.0))
        state = battery.step(state, BatteryReading(power_kw=-2.0, power_at=now, level=50), charging_from_the_grid).state
    assert (state.link.order.mode, state.link.sent_at) == (BatteryMode.AUTO, now)


def test_an_order_that_a_crash_has_interrupted_counts_as_written():
    battery = HomeBattery(name="Battery", power_kw=4, discharge_kw=4, capacity_kwh=100)
    link = InverterLink().sending(Order(BatteryMode.CHARGE, 4), MIDNIGHT, is_stored=True)
    state = replace(battery.initial(), link=link, writes=WriteBudget(day=MIDNIGHT.date(), count=3))
    assert battery.resumed(battery.resumed(state)).writes.count == 4
