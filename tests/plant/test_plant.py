"""Random days of the simulated hardware: energy is conserved, and limits are kept."""

from random import Random

import pytest
from pytest import approx  # noqa: PT013

from solver_core.model import BatteryMode
from solver_core.plant import (
    SimulatedBattery,
    SimulatedCar,
    SimulatedMachine,
    SimulatedPanels,
    SimulatedTank,
    by_phase,
    settle_grid,
)

STEPS = 300
TINY = 1e-9


@pytest.fixture(params=range(5))
def rng(request):
    return Random(request.param)


def random_battery(rng):
    return SimulatedBattery(
        capacity_kwh=5, rated_kw=rng.uniform(2, 5), stored_kwh=2, lowest=10, efficiency=rng.uniform(0.8, 1)
    )


def test_a_battery_stores_what_it_takes_less_its_losses_and_keeps_its_limits(rng):
    battery, taken_kwh, given_kwh, levels = random_battery(rng), 0, 0, []
    for _ in range(STEPS):
        hours = rng.uniform(0.01, 1)
        battery.command(rng.choice(list(BatteryMode)), rng.uniform(0, 8))
        battery.settle(rng.uniform(-8, 8), hours)
        battery.advance(hours)
        assert abs(battery.kw) <= battery.rated_kw
        taken_kwh += max(battery.kw, 0) * hours
        given_kwh += max(-battery.kw, 0) * hours
        levels.append(battery.level)
    assert battery.stored_kwh == approx(2 + taken_kwh * battery.efficiency - given_kwh / battery.efficiency)
    assert (min(levels), max(levels)) == approx((10, 100))


@pytest.mark.parametrize(
    ("mode", "in_surplus_kw", "in_need_kw"),
    [("auto", 2, -2), ("no_discharge", 2, 0), ("no_charge", 0, -2), ("charge", 3, 3), ("discharge", -3, -3)],
)
def test_each_mode_answers_to_a_surplus_and_to_a_need(mode, in_surplus_kw, in_need_kw):
    battery = SimulatedBattery(capacity_kwh=10, rated_kw=4, stored_kwh=5)
    battery.command(BatteryMode(mode), 3)
    assert (settle_grid(-2, battery), battery.kw) == (in_surplus_kw - 2, in_surplus_kw)
    assert (settle_grid(2, battery), battery.kw) == (in_need_kw + 2, in_need_kw)


@pytest.mark.parametrize(("mode", "level"), [(BatteryMode.CHARGE, 73), (BatteryMode.DISCHARGE, 21)])
def test_a_forced_mode_stops_at_its_level(rng, mode, level):
    battery = random_battery(rng)
    battery.command(mode, 2, level)
    for _ in range(8):
        battery.settle(rng.uniform(-8, 8), 0.25)
        battery.advance(0.25)
    assert (battery.level, battery.kw) == approx((level, 0))


@pytest.mark.parametrize(("stored_kwh", "net_load_kw", "kw"), [(1.001, 3, -3), (1, 3, 0), (9.999, -3, 3), (10, -3, 0)])
def test_at_an_instant_a_battery_has_its_whole_power_until_it_is_at_a_limit(stored_kwh, net_load_kw, kw):
    battery = SimulatedBattery(capacity_kwh=10, rated_kw=4, stored_kwh=stored_kwh, lowest=10)
    battery.settle(net_load_kw)
    assert battery.kw == kw


def test_a_car_draws_what_it_lacks_and_its_losses_and_never_more_than_is_offered(rng):
    car = SimulatedCar(capacity_kwh=60, kw_per_amp=0.69, lacks_kwh=30, efficiency=rng.uniform(0.8, 1))
    drawn_kwh = 0
    for _ in range(STEPS):
        amps, hours = rng.randint(0, 16), rng.uniform(0.01, 0.25)
        car.settle(amps, hours)
        car.advance(hours)
        assert 0 <= car.kw <= (0.69 * amps if amps >= 6 else 0)
        drawn_kwh += car.kw * hours
    assert (drawn_kwh, car.lacks_kwh) == approx((30 / car.efficiency, 0))


def test_a_machine_draws_its_whole_programme_through_power_cuts_and_presses_of_its_button(rng):
    phases = [(rng.randint(1, 20) / 60, rng.uniform(0.05, 2)) for _ in range(6)]
    machine, drawn_kwh = SimulatedMachine(phases, standby_kw=0.002), 0
    machine.start()
    while machine.is_running:
        machine.start()
        machine.is_powered = rng.random() < 0.7
        drawn_kwh += machine.kw / 120
        machine.advance(1 / 120)
    assert drawn_kwh == approx(sum(hours * kw for hours, kw in phases))
    assert machine.kw == 0.002


def test_a_tank_holds_the_heat_that_was_not_used_or_lost(rng):
    tank = SimulatedTank(litres=200, heater_kw=2, temperature=55, thermostat=60, loss_kw_per_kelvin=0.002)
    gained_kwh, temperatures = 0, []
    for _ in range(STEPS):
        tank.is_powered, tank.tap_kw = rng.random() < 0.7, rng.choice([0, 0, 0, 3])
        gained_kwh += (tank.kw - tank.tap_kw - 0.002 * (tank.temperature - 20)) / 30
        tank.advance(1 / 30)
        temperatures.append(tank.temperature)
    assert gained_kwh == approx((tank.temperature - 55) * 200 * 4.187 / 3600, rel=1e-3)
    assert 60 <= max(temperatures) < 60.3


def test_a_thermostat_that_has_opened_waits_until_the_water_has_cooled_by_its_hysteresis():
    tank = SimulatedTank(litres=200, heater_kw=2, temperature=60, thermostat=60, hysteresis=5, tap_kw=1)
    temperatures = []
    for _ in range(STEPS):
        tank.advance(1 / 60)
        temperatures.append(tank.temperature)
    assert (min(temperatures), max(temperatures)) == approx((55, 60), abs=0.1)


def test_the_meter_shows_the_sum_of_the_flows_and_sun_is_curtailed_only_at_the_export_limit(rng):
    battery, panels = random_battery(rng), SimulatedPanels(peak_kw=8, export_limit_kw=rng.choice([0, 2]))
    curtailed_steps = 0
    for step in range(STEPS):
        load_kw, panels.sun_kw = rng.uniform(0, 3), panels.clear_sky_kw(step / 4 % 24)
        grid_kw = settle_grid(load_kw - panels.sun_kw, battery, panels, 0.25)
        battery.advance(0.25)
        assert grid_kw == approx(load_kw + battery.kw + panels.kw)
        assert grid_kw >= -panels.export_limit_kw - TINY
        assert -panels.peak_kw <= -panels.sun_kw <= panels.kw <= 0
        if panels.kw > -panels.sun_kw + TINY:
            curtailed_steps += 1
            assert grid_kw == approx(-panels.export_limit_kw)
            assert battery.kw == battery.rated_kw or battery.level == approx(100)
    assert curtailed_steps > 0


def test_single_phase_loads_are_on_the_first_phase():
    assert by_phase(-1, single_phase_kw=2) == (1, -1, -1)
