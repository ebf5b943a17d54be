"""Random homes with every kind of device and tariff, and the plans that are made for them."""

from dataclasses import replace
from datetime import UTC, time
from math import pi, sin
from random import Random

from solver_core import Method
from solver_core.control.context import ControlContext
from solver_core.control.devices.base.reading import DeviceReading
from solver_core.control.devices.battery.battery import HomeBattery
from solver_core.control.devices.battery.reading import BatteryReading
from solver_core.control.devices.car.car import Car
from solver_core.control.devices.car.reading import CarReading
from solver_core.control.devices.flexible.flexible import FlexibleLoad
from solver_core.control.devices.programme.programme import Programme
from solver_core.control.devices.solar.reading import SolarReading
from solver_core.control.devices.solar.solar import SolarInverter
from solver_core.control.devices.surplus.surplus import SurplusLoad
from solver_core.control.devices.tank.reading import TankReading
from solver_core.control.devices.tank.tank import Tank
from solver_core.control.devices.watched.watched import WatchedAppliance
from solver_core.control.home_settings import HomeSettings
from solver_core.control.replanning import replan
from solver_core.control.tariff.capacity import CapacityTariff
from solver_core.model import HOUR, MINUTE, BatteryMode
from solver_core.model.clock import SLOT
from tests.control.rig import MIDNIGHT, book_of


def plans(seed, method=Method.FAST):
    """Yield a home's first plan, and the one that follows when it has been obeyed and the prices have changed."""
    rng = Random(seed)
    home, hourly = household(rng, method), prices(rng)
    context = ControlContext(MIDNIGHT + rng.randrange(96) * SLOT + rng.choice([0, 0, 4, 11]) * MINUTE, UTC)
    devices = {device.name: (device, reading) for device, reading in appliances(rng)}
    states = {name: first_state(*device, context, rng) for name, device in devices.items()}
    for _ in range(2):
        planned = {name: (device, states[name]) for name, (device, _) in devices.items()}
        outlook = replan(home, planned, book_of(hourly), context)
        yield outlook
        later = replace(context, now=context.now + 2 * MINUTE)
        for name, (device, reading) in devices.items():
            step = device.step(replace(states[name], schedule=outlook.schedules[name]), reading, context)
            obeyed = reading if step.switch is None else replace(reading, switch=step.switch)
            states[name] = device.step(step.state, obeyed, later).state
        context, hourly = later, [price + rng.uniform(-0.01, 0.01) * (seed % 2) for price in hourly]


def prices(rng):
    """Return a day's hourly prices: flat, day and night, a market's with an evening peak, one below zero, or noise."""
    market = [0.18 + 0.07 * sin((hour - 12) * pi / 12) + 0.25 * (17 <= hour < 20) for hour in range(24)]
    return rng.choice(
        [
            [0.3] * 24,
            [0.12 if hour < 5 or hour == 23 else 0.34 for hour in range(24)],
            [round(price + rng.uniform(-0.03, 0.03), 3) for price in market],
            [round(price - 0.35 * (10 <= hour < 15), 3) for hour, price in enumerate(market)],
            [rng.randint(-10, 60) / 100 for _ in range(24)],
        ]
    )


def household(rng, method):
    feed_in = rng.choice([{"feed_in_per_kwh": 0.08}, {"feed_in_follows_price": True, "fee_per_kwh": 0.12}, {}])
    block = rng.choice([{}, {}, {}, {"block_threshold_kw": 3.0, "block_surcharge_per_kwh": 0.1}])
    capacity = CapacityTariff(price_per_kw=rng.choice([0.5, 4]), free_kw=rng.choice([2.5, 6]))
    return HomeSettings(
        method=method,
        base_load_kw=rng.choice([0.2, 0.5, 1.5]),
        import_limit_kw=rng.choice([None, None, 5, 11]),
        export_limit_kw=rng.choice([None, None, None, 0, 3]),
        capacity=rng.choice([None, None, capacity]),
        **feed_in,
        **block,
    )


def appliances(rng):
    """Yield some of the devices, each with what its entities show."""

    def clock():
        return time(rng.randrange(24), rng.choice([0, 30]))

    def window():
        opens = rng.randrange(24)
        return {"earliest": time(opens), "finish_by": time((opens + rng.choice([6, 12, 24])) % 24)}

    off = DeviceReading(switch=False)
    minutes = rng.choice([40, 60, 150]) * MINUTE
    spells = {"min_on": rng.choice([0, 30, 60]) * MINUTE, "min_off": rng.choice([0, 30]) * MINUTE}
    pump = FlexibleLoad(
        name="Pump", power_kw=1.2, has_switch=True, daily_time=rng.choice([1, 3.1, 5]) * HOUR, **window(), **spells
    )
    car = Car(
        name="Car",
        power_kw=rng.choice([3.7, 11]),
        has_switch=True,
        has_setpoint=rng.random() < 0.7,
        capacity_kwh=50,
        target=80,
        minimum=rng.choice([0, 30]),
        departures=(clock(),) * 7,
    )
    tank = Tank(
        name="Tank",
        power_kw=2,
        has_switch=True,
        litres=200,
        ready_at=(clock(), clock()),
        highest=65,
        legionella=rng.choice([None, 60]),
    )
    battery = HomeBattery(
        name="Battery",
        power_kw=4,
        discharge_kw=4,
        capacity_kwh=rng.choice([5, 12]),
        modes=rng.choice([tuple(BatteryMode), tuple(BatteryMode), (BatteryMode.AUTO,)]),
        selling=rng.random() < 0.4,
        spares_cars=rng.random() < 0.3,
        reserve=rng.choice([0, 30]),
        target=rng.choice([0, 0, 90]),
        target_at=clock(),
    )
    peak_kw = rng.choice([2, 5, 9])
    solar = SolarInverter(
        name="Solar",
        power_kw=min(peak_kw, 6),
        forecast_kw={MIDNIGHT + n * SLOT: max(peak_kw * sin((n / 4 - 6) * pi / 12), 0) for n in range(4 * 96)},
        has_setpoint=rng.random() < 0.5,
        battery=rng.choice([None, "Battery"]),
    )
    candidates = (
        (Programme(name="Dryer", power_kw=2, duration=minutes, finish_by=clock()), DeviceReading()),
        (WatchedAppliance(name="Oven", power_kw=3, duration=HOUR, has_meter=True), DeviceReading(power_kw=3.0)),
        (pump, off),
        (SurplusLoad(name="Heater", power_kw=0.8, has_switch=True, daily_time=2 * HOUR, **window()), off),
        (car, CarReading(switch=False, level=float(rng.randint(15, 78)))),
        (tank, TankReading(switch=False, temperature=float(rng.randint(33, 58)))),
        (battery, BatteryReading(level=float(rng.randint(5, 100)))),
        (solar, SolarReading()),
    )
    return [each for each in candidates if rng.random() < 0.5]


def first_state(device, reading, context, rng):
    state = device.step(device.initial(), reading, context).state
    if isinstance(device, Programme):
        return device.requested(state, rng.choice([None, None, context.now + 75 * MINUTE]), context)
    return state
