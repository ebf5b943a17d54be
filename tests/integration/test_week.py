"""Days on end with every kind of device, in a home that keeps doing what the plan has not foreseen."""

import os
import random
from datetime import timedelta
from itertools import pairwise

import pytest

from peakless.demo.house import machine
from peakless.demo.premises import CLOUDS, INVERTER_MODE, PLUGGED_IN, SAUNA
from peakless.demo.prices import made_up

from .house import BERLIN, at

DAYS = int(os.environ.get("PEAKLESS_DAYS", "2"))
"""docs/reference/figures.md has the figures for 7."""
LIMIT_WATTS, FUSE_WATTS = 12_000, 25 * 230
REACTION_SECONDS = 60
"""As docs/reference/connection.md states it, for the default delay of the meter."""


def price(start):
    return 2 * next(each.price for each in made_up(start.date(), BERLIN) if each.start == start) - 0.12


@pytest.mark.timeout(1200)
async def test_the_limit_is_never_broken_for_longer_than_the_reaction_time(house, site, record_property):
    rng, site.lag = random.Random(3), timedelta(seconds=10)
    site.panels.peak_watts = 3000
    site.limits = (LIMIT_WATTS, FUSE_WATTS)
    house.publish(price, hours=24 * (DAYS + 3))
    dishwasher = await house.plug("Dishwasher", machine((15, 2000), (45, 200)))
    site.plugs.append(dishwasher)
    tariff = {"feed_in_follows_price": True, "fee_per_kwh": 0.15}
    await site.set_up(
        tariff, import_limit_kw=12, base_load_kw=0.6, connection={"fuse_amps": 25}, by_phase=True, advanced={}
    )
    await house.add("programme", "Dishwasher", **dishwasher.entities, duration_minutes=60, hold=True)
    await site.add_load("flexible", "first", 800, daily_amount=4, advanced={"phase": "l1"})
    await site.add_load("surplus", "second", 1200)
    for kind in ("battery", "solar", "car"):
        await site.add(kind)
    await site.add("hot_water", mixing_valve=True)
    await site.by_hand(PLUGGED_IN, True)

    async def until(moment):
        await house.until(moment, step=150)

    async def surprises(since, to):
        """The sauna or the oven, for up to 40 minutes in most hours."""
        for hour in range(int((to - since).total_seconds() // 3600)):
            await until(since + timedelta(hours=hour, minutes=rng.uniform(0, 20)))
            is_sauna, site.base_watts = rng.choice([(True, 300), (False, 2800), (False, 300)])
            await site.by_hand(SAUNA, is_sauna)
            await until(house.now + timedelta(minutes=rng.uniform(3, 40)))
            site.base_watts = 300
            await site.by_hand(SAUNA, False)
        await until(to)

    levels, temperatures, holds = [], [], 0
    for day in range(1, DAYS + 1):
        dishwasher.press_start()
        await house.wait(seconds=30)
        if house.status("dishwasher") == "waiting":
            holds += 1
        else:
            # On an evening on which the battery would cover it anyway, waiting is not worth a power cut.
            assert house.details("dishwasher")["reason_code"] == "not_held_saves_little"
        await surprises(at("23:00", day - 1), at("06:30", day))
        temperatures.append(site.tank.temperature)
        await until(at("07:00", day))
        levels.append(site.car.level)
        assert not dishwasher.load.is_running
        await site.by_hand(PLUGGED_IN, False)
        await site.by_hand(CLOUDS, rng.choice([0, 20, 80]))
        site.car.level -= rng.uniform(15, 35)
        await surprises(at("07:00", day), at("18:00", day))
        await site.by_hand(PLUGGED_IN, True)
        await surprises(at("18:00", day), at("22:00", day))
        assert int(house.state("sensor.battery_writes_today")) <= 18

    over = [watts > LIMIT_WATTS or max(phases) > FUSE_WATTS for _, watts, phases in site.history]
    overloads = sum(now and not before for before, now in pairwise(over))
    longest = site.longest_overload(LIMIT_WATTS, FUSE_WATTS)
    record_property("overloads and the longest in seconds", (overloads, longest))
    assert overloads >= DAYS
    assert longest <= REACTION_SECONDS
    assert min(levels) >= 79
    assert min(temperatures) >= 49
    assert holds >= DAYS // 2
    assert dishwasher.commands == [False, True] * holds
    assert {"charge", "auto"} <= {mode for _, mode in site.told(INVERTER_MODE)}
    assert house.issues == {}
