"""What the household does on an ordinary day, and the weather."""

from contextlib import suppress
from datetime import time

from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import issue_registry as ir

from solver_core.model.clock import next_at

from .clock import BERLIN, HOUR, MINUTE
from .settings import DEPARTURE


async def _until(world, rng, earliest, hours=0):
    await world.clock.until(next_at(earliest, world.clock.now, BERLIN) + rng.uniform(0, hours) * HOUR)


async def dishes(world, rng):
    plug = world.hardware.plugs["dishwasher"]
    await _until(world, rng, time(19), 4)
    if plug.on and not plug.load.is_running:
        plug.press_start()
        world.wishes["dishwasher"] = world.clock.now
        world.faults.note("the dishwasher is started")
        world.stir()


async def washing(world, rng):
    await _until(world, rng, time(7), 8)
    await world.server_is_up()
    if "washer" not in world.wishes and rng.random() < 0.6:
        await request_wash(world)


async def request_wash(world):
    with suppress(ServiceValidationError):
        await world.server.act("button.press", "button.washer_request_run")
        world.wishes["washer"] = world.clock.now
        world.faults.note("the washer is requested")


async def driving(world, rng):
    hardware = world.hardware
    hardware.is_plugged_in = True
    if rng.random() < 0.3:
        # Some chargers start by themselves.
        hardware.settings["switch.charger"] = True
    await _until(world, rng, DEPARTURE)
    await world.clock.sleep(MINUTE)
    hardware.is_plugged_in = False
    await _until(world, rng, time(13), 8)
    hardware.car.level = max(hardware.car.level - rng.uniform(10, 40), 5)


async def cooking(world, rng):
    await _until(world, rng, time(17), 2)
    world.hardware.oven_watts = 2500
    await world.clock.sleep(rng.uniform(20, 70) * MINUTE)
    world.hardware.oven_watts = 0


async def sauna(world, rng):
    await world.clock.sleep(rng.uniform(6, 48) * HOUR)
    world.hardware.is_sauna_on = True
    world.faults.note("the sauna is on")
    await world.clock.sleep(rng.uniform(10, 60) * MINUTE)
    world.hardware.is_sauna_on = False


async def weather(world, rng):
    world.hardware.clouds = rng.choice([0, 0, 20, 50, 90])
    await world.clock.sleep(rng.uniform(2, 16) * HOUR)


async def repairs(world, rng):
    """Let the dishwasher be held again, if a mishap has made it look as if it had not started."""
    await _until(world, rng, time(12))
    await world.server_is_up()
    for issue in list(ir.async_get(world.server.hass).issues.values()):
        if issue.translation_key == "hold_failed":
            await world.server.entry.runtime_data.devices[issue.data["subject"]].driver.async_allow_holds()


def live(world):
    async def again_and_again(habit):
        rng = world.rng(habit.__name__)
        while True:
            await habit(world, rng)

    # So even a single day has a programme for Peakless to start.
    world.spawn(request_wash(world))
    for habit in (dishes, washing, driving, cooking, sauna, weather, repairs):
        world.spawn(again_and_again(habit))
