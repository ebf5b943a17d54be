"""Random tanks, sensors and plans, with a simulated tank's physics."""

from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from random import Random

import pytest

from solver_core.control.context import ControlContext
from solver_core.control.devices.base.view import Trouble
from solver_core.control.devices.tank.legionella import hold_time
from solver_core.control.devices.tank.reading import TankReading
from solver_core.control.devices.tank.state import TankSchedule
from solver_core.control.devices.tank.tank import Tank
from solver_core.control.scheduling.schedule import Booking
from solver_core.model import HOUR, MINUTE, Span
from solver_core.plant import KWH_PER_LITRE_KELVIN, SimulatedTank

START = datetime(2027, 1, 11, 12, tzinfo=UTC)
STEP = timedelta(seconds=170)
USES = (time(7), time(19))


class Household:
    """A tank behind a switch. Its plan asks for heat at random, and its owner uses more or less than was typed."""

    def __init__(self, seed, **settings):
        self.random = random = Random(seed)
        litres, kw = random.choice([(80, 1.5), (150, 2.0), (200, 3.0), (300, 2.0)])
        self.twin = SimulatedTank(litres=litres, heater_kw=kw, temperature=random.uniform(38, 48), thermostat=80)
        self.twin.loss_kw_per_kelvin = 0.06 / 45 * random.uniform(0.6, 1.5)
        self.tank = Tank(
            name="Tank",
            power_kw=kw,
            litres=litres,
            daily_litres=litres / 2,
            ready_at=USES,
            has_switch=True,
            has_meter=random.random() < 0.5,
            **settings,
        )
        self.resolution = random.choice([0.1, 0.5, 1.0])
        self.state, self.now, self.is_on = self.tank.initial(), START, False
        self.frozen_at = None
        self.troubles, self.temperatures = set(), []

    def live(self, length):
        for _ in range(length // STEP):
            hour, self.now = self.now.hour, self.now + STEP
            if self.now.hour != hour or self.state.schedule is None:
                self._begin_hour()
            self.twin.is_powered = self.is_on
            self.twin.advance(STEP / HOUR)
            self.temperatures.append(self.twin.temperature)
            shown = self.frozen_at or round(self.twin.temperature / self.resolution) * self.resolution
            context = ControlContext(self.now, UTC)
            step = self.tank.step(self.state, TankReading(self.is_on, self.twin.kw, temperature=shown), context)
            self.state = step.state
            self.is_on = next((each for each in (step.switch, step.release) if each is not None), self.is_on)
            # The relay is read back at once.
            self.state = replace(self.state, switch=self.state.switch.observed(self.is_on, context))
            self.troubles.add(self.tank.view(self.state, context).trouble)

    def _begin_hour(self):
        typed_kw = self.tank.daily_litres / 2 * 30 * KWH_PER_LITRE_KELVIN
        is_used = time(self.now.hour) in USES
        self.twin.tap_kw = typed_kw * self.random.choice([0, 0.5, 1, 2]) if is_used else 0
        run = Booking(span=Span(self.now, self.now + HOUR), kwh=1, cost=0, estimated=False)
        bookings = (run,) if self.random.random() < 0.2 else ()
        self.state = replace(self.state, schedule=TankSchedule(bookings=bookings, fresh_until=self.now + 2 * HOUR))

    @property
    def degrees_a_step(self):
        return self.tank.power_kw * (STEP / HOUR) / self.tank.kwh_per_degree


@pytest.mark.parametrize("seed", range(6))
def test_a_sound_sensor_is_never_doubted_and_its_cycle_counts(seed):
    home = Household(seed, has_mixing_valve=seed % 2 == 0)
    home.twin.thermostat = home.random.choice([60, 63, 80])
    home.live(48 * HOUR)
    assert home.troubles == {None}
    assert home.state.cycle_due > START + 7 * 24 * HOUR


@pytest.mark.parametrize("seed", range(6))
def test_a_sensor_that_freezes_at_any_time_is_reported_certifies_nothing_and_scalds_nobody(seed):
    home = Household(seed, legionella=None if seed % 2 else 60.0)
    home.live(home.random.uniform(1, 30) * HOUR)
    home.frozen_at, due = home.state.temperature, home.state.cycle_due
    home.live(25 * HOUR)
    assert (Trouble.TEMPERATURE_STANDS in home.troubles, home.state.cycle_due) == (True, due)
    if due is None:
        assert max(home.temperatures) <= home.tank.ready + 4 + home.degrees_a_step


def test_a_water_heater_that_cannot_reach_the_cycle_is_not_left_above_its_owners_target():
    tank = Tank(name="Tank", power_kw=2, litres=200, ready_at=USES, has_setpoint=True)
    state, target, targets = tank.initial(), 45.0, []
    for count in range(72 * HOUR // STEP):
        context = ControlContext(START + count * STEP, UTC)
        step = tank.step(state, TankReading(temperature=min(target, 54) - count % 5 / 10, target=target), context)
        state, target = step.state, step.setpoint or target
        targets.append(target)
    assert sum(each > 45 for each in targets) * STEP / HOUR == pytest.approx(18, abs=0.5)
    assert (target <= 45, tank.view(state, context).trouble) == (True, Trouble.CYCLE_OVERDUE)


@pytest.mark.parametrize(("temperature", "minutes"), [(55, 360), (57, 137), (60, 32), (65, 10), (70, 5), (80, 5)])
def test_time_and_temperature_go_together(temperature, minutes):
    assert hold_time(temperature) == minutes * MINUTE
