"""All that goes wrong. Each mishap returns when it is over."""

import asyncio
from collections import Counter
from contextlib import suppress
from math import inf, nan

from homeassistant.exceptions import ServiceValidationError

from . import faults
from . import hardware as hw
from .clock import DAY, HOUR, MINUTE, NO_TIME, SECOND
from .faults import CLOCK, HUB, OBSERVE_ONLY, PRICES, by_hand, control, lie, nonsense
from .settings import OVERRIDE, SWITCHED

SIGNED = (hw.METER, hw.BATTERY_POWER, hw.SOLAR_POWER)
POWERS = (*SIGNED, hw.CAR_POWER, hw.WASHER_POWER, hw.OVEN_POWER)
SENSORS = (*POWERS, hw.BATTERY_LEVEL, hw.CAR_LEVEL, hw.TEMPERATURE)
NONSENSE = (nan, inf, -inf, 1e9, -1e9, "error", "", "unknown", "unavailable")
JUMPS = (90 * SECOND, 10 * MINUTE, HOUR, 5 * HOUR, 26 * HOUR)
KINDS = {}


class NotNowError(Exception):
    """Another mishap is in the way."""


def _unless(is_in_the_way):
    if is_in_the_way:
        raise NotNowError


def mishap(function):
    KINDS[function.__name__] = function
    return function


async def _lasts(world, rng, longest):
    """Short spells are as likely as long ones, by their order of magnitude."""
    world.stir()
    await world.clock.sleep(MINUTE * (longest / MINUTE) ** rng.random())
    world.stir()


# The server


@mishap
async def reload(world, rng):
    _unless(not world.server.is_up)
    world.faults.note("reload")
    await world.server.reload()


@mishap
async def restart(world, rng):
    _unless(not world.server.is_up)
    with world.faults.of("stop", "restart"):
        await world.server.stop()
        await _lasts(world, rng, 20 * MINUTE)
        await world.server.start()


@mishap
async def crash(world, rng):
    _unless(not world.server.is_up)
    world.server.cut_power()
    await _come_back(world, rng, "crash")


@mishap
async def crash_at_a_command(world, rng):
    """The power goes just before the next command arrives, or just after."""
    loop, is_after = asyncio.get_running_loop(), rng.random() < 0.5
    crashed = loop.create_future()

    def cut(command):
        if world.server.is_up and not crashed.done():
            world.server.cut_power()
            crashed.set_result(command)

    def hear(command):
        loop.call_soon(cut, command) if is_after else cut(command)

    world.hardware.listeners.insert(0, hear)
    command = await crashed
    world.hardware.listeners.remove(hear)
    await _come_back(world, rng, f"crash {'after' if is_after else 'before'} {command.entity_id} = {command.value}")


@mishap
async def power_cut(world, rng):
    """The server has no clock of its own. It starts with a time that it has saved, or with its image's."""
    _unless(not world.server.is_up or world.faults.any(CLOCK))
    with world.faults.of(CLOCK, "power cut, and a start with an old time"):
        saved = world.clock.now - rng.choice([MINUTE, 40 * MINUTE, 40 * MINUTE, 40 * DAY])
        world.server.cut_power()
        await world.server.stop()
        await _lasts(world, rng, 3 * HOUR)
        world.clock.error = saved - world.clock.now
        await world.server.start()
        await _lasts(world, rng, 30 * MINUTE)
        world.clock.error = NO_TIME


async def _come_back(world, rng, text):
    with world.faults.of("crash", text):
        await world.server.stop()
        await _lasts(world, rng, 3 * HOUR)
        await world.server.start()


# The clock


async def _jump(world, rng, error):
    _unless(world.faults.any(CLOCK))
    with world.faults.of(CLOCK, f"the clock jumps by {error / MINUTE:+.0f} min"):
        world.clock.error = error
        await _lasts(world, rng, 2 * HOUR)
        world.clock.error = NO_TIME


@mishap
async def clock_ahead(world, rng):
    await _jump(world, rng, rng.choice(JUMPS))


@mishap
async def clock_behind(world, rng):
    await _jump(world, rng, -rng.choice(JUMPS))


# Plugs and other controls


@mishap
async def plug_drops_out(world, rng):
    plug = rng.choice([*world.hardware.plugs.values()])
    _unless(not plug.is_reachable)
    with world.faults.of(control(plug.device), f"the {plug.device}'s plug drops out"):
        plug.drop_out()
        await _lasts(world, rng, 8 * HOUR)
        plug.is_reachable = True


@mishap
async def plug_ignores_commands(world, rng):
    plug = rng.choice([*world.hardware.plugs.values()])
    _unless(plug.is_deaf)
    with world.faults.of(control(plug.device), f"the {plug.device}'s plug ignores commands"):
        plug.is_deaf = True
        await _lasts(world, rng, 8 * HOUR)
        plug.is_deaf = False


async def _control_fails(world, rng, devices, text):
    device = rng.choice([*hw.CONTROLS, "battery"])
    _unless(device in devices)
    with world.faults.of(control(device), f"the {device} {text}"):
        devices.add(device)
        await _lasts(world, rng, 6 * HOUR)
        devices.remove(device)


@mishap
async def device_drops_out(world, rng):
    await _control_fails(world, rng, world.hardware.away, "drops out")


@mishap
async def device_ignores_commands(world, rng):
    await _control_fails(world, rng, world.hardware.deaf, "ignores commands")


@mishap
async def inverter_drops_its_mode(world, rng):
    with world.faults.of(control("battery"), "the inverter drops its mode"):
        world.hardware.settings[hw.MODE] = "auto"


# Sensors


async def _shows(world, rng, sensor, fault, text, false):
    _unless(sensor in world.wiring.false)
    with world.faults.of(fault, f"{sensor} {text}"):
        world.wiring.false[sensor] = false
        await _lasts(world, rng, 12 * HOUR)
        del world.wiring.false[sensor]


async def _plug_shows(world, rng, plug, fault, watts):
    _unless(plug.false_watts is not None)
    with world.faults.of(fault(plug.sensor), f"{plug.sensor} stays at {watts}"):
        plug.false_watts = watts
        await _lasts(world, rng, 12 * HOUR)
        plug.false_watts = None


@mishap
async def frozen_sensor(world, rng):
    if isinstance(sensor := rng.choice([*SENSORS, *world.hardware.plugs.values()]), hw.Kasa):
        await _plug_shows(world, rng, sensor, lie, sensor.watts())
        return
    frozen = world.hardware.readings()[sensor]
    await _shows(world, rng, sensor, lie(sensor), f"freezes at {frozen[0]}", lambda *_: frozen)


@mishap
async def absurd_value(world, rng):
    if isinstance(sensor := rng.choice([*SENSORS, *world.hardware.plugs.values()]), hw.Kasa):
        await _plug_shows(world, rng, sensor, nonsense, rng.choice([1e9, -1e9, -3000]))
        return
    negative = () if sensor in SIGNED else (-3 if sensor == hw.CAR_POWER else -3000,) * 3
    value = rng.choice([*NONSENSE, *negative])
    await _shows(world, rng, sensor, nonsense(sensor), f"shows {value!r}", lambda _, same: (value, same))


@mishap
async def other_unit(world, rng):
    """The value is right in a new unit, which is no excuse for anything, or the unit is one of no use."""
    sensor, is_usable = rng.choice([*POWERS, hw.TEMPERATURE]), rng.random() < 0.7

    def converted(value, attributes):
        units = {"W": ("kW", value / 1000), "kW": ("W", value * 1000), "°C": ("°F", value * 1.8 + 32)}
        unit, value = units[attributes["unit_of_measurement"]] if is_usable else ("kWh", value)
        return value, attributes | {"unit_of_measurement": unit}

    fault, text = ("unit", "changes its unit") if is_usable else (nonsense(sensor), "is in kWh")
    await _shows(world, rng, sensor, fault, text, converted)


# Prices and the hub


async def _prices(world, rng, text, longest, garble):
    _unless(world.prices.garble)
    with world.faults.of(PRICES, text):
        world.prices.garble = garble
        await world.clock.sleep(rng.uniform(0.05, 1) * longest)
        world.prices.garble = None


@mishap
async def late_prices(world, rng):
    """Tomorrow's are not there, or are only a list of nothing."""
    filler = rng.choice([(), (None,), (0,), ("n/a",)])

    def garble(days):
        return "0.1", [days[0], [each | {"price": price} for day in days[1:] for each in day for price in filler]]

    await _prices(world, rng, f"tomorrow's prices are late, and show as {filler}", 20 * HOUR, garble)


@mishap
async def missing_prices(world, rng):
    await _prices(world, rng, "there are no prices", 48 * HOUR, lambda _: ("unavailable", []))


@mishap
async def dead_hub(world, rng):
    _unless(world.faults.any(HUB))
    with world.faults.of(HUB, "the hub is dead"):
        await world.street.shut()
        await _lasts(world, rng, 36 * HOUR)
        await world.street.open()


# People


@mishap
async def switched_by_hand(world, rng):
    device, hardware = rng.choice(["pump", "tank", "dehumidifier", "car"]), world.hardware
    with world.faults.of(by_hand(device), f"the {device} is switched by hand"):
        if plug := hardware.plugs.get(device):
            plug.switch(on=not plug.on)
        else:
            switch = hw.CONTROLS[device][0]
            hardware.settings[switch] = not hardware.settings[switch]
        world.stir()
        await world.clock.sleep(OVERRIDE)


@mishap
async def dishwasher_by_hand(world, rng):
    """A held one is switched on, or a running one is switched off for a while."""
    plug = world.hardware.plugs["dishwasher"]
    while not plug.load.is_running:
        await world.clock.sleep(rng.uniform(1, 4) * HOUR)
    _unless(world.faults.any(by_hand("dishwasher")))
    with world.faults.of(by_hand("dishwasher"), f"the dishwasher is switched {'off' if plug.on else 'on'} by hand"):
        if plug.on:
            plug.switch(on=False)
            await _lasts(world, rng, HOUR)
        plug.switch(on=True)
        world.stir()


@mishap
async def run_now(world, rng):
    device = rng.choice(["pump", "dehumidifier", "tank", "car", "battery"])
    _unless(not world.server.is_up or world.faults.any(faults.released(device)))
    with world.faults.of(f"{device} runs now", f"the {device} is set to run now"):
        with suppress(ServiceValidationError):
            await world.server.act("select.select_option", f"select.{device}_mode", option="run_now")
        await world.clock.sleep(OVERRIDE)


@mishap
async def manual_mode(world, rng):
    device = rng.choice([each for each in SWITCHED if each != "washer"])
    _unless(not world.server.is_up or world.faults.any(faults.released(device)))
    with world.faults.of(faults.released(device), f"the {device} is in manual mode"):
        await world.server.act("select.select_option", f"select.{device}_mode", option="manual")
        await _lasts(world, rng, 6 * HOUR)
        await world.server_is_up()
        await world.server.act("select.select_option", f"select.{device}_mode", option="automatic")


@mishap
async def observe_only(world, rng):
    _unless(not world.server.is_up or world.faults.any(OBSERVE_ONLY))
    with world.faults.of(OBSERVE_ONLY, "observe only"):
        await world.server.act("switch.turn_on", "switch.peakless_observe_only")
        await _lasts(world, rng, 3 * HOUR)
        await world.server_is_up()
        await world.server.act("switch.turn_off", "switch.peakless_observe_only")


class Misfortune:
    """Deals the kinds out like a pack of cards, so that even a short run has them all."""

    def __init__(self, world, kinds, per_day):
        self.counts = Counter()
        self._world, self._kinds, self._per_day, self._luck = world, kinds, per_day, world.rng("mishaps")

    async def strike(self):
        world, rng = self._world, self._luck
        while self._kinds and self._per_day:
            for kind in rng.sample(self._kinds, len(self._kinds)):
                await world.clock.sleep(rng.expovariate(self._per_day) * DAY)
                world.spawn(self._happen(kind, world.rng(rng.random())))

    async def _happen(self, kind, rng):
        self.counts[kind] += 1
        try:
            await KINDS[kind](self._world, rng)
        except NotNowError:
            self.counts[kind] -= 1
