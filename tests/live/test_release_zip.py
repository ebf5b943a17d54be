"""The whole job, in the current Home Assistant, with nothing installed but the release zip."""

import asyncio
import os
from datetime import UTC, datetime, timedelta
from statistics import fmean

import aiohttp
import pytest

from peakless.demo.client import Client
from peakless.demo.house import Machine
from peakless.demo.kasa_plug import KasaPlug
from peakless.demo.prices import made_up, published_days, sensor_state
from peakless.files import read_prices
from solver_core.model import HOUR, MINUTE
from tests.recordings import phases

from .shifted import BERLIN, complaints, shifted_instance
from .waiting import until

EVENING = datetime(2026, 1, 14, 21, 5, tzinfo=BERLIN)
DEADLINE = datetime(2026, 1, 15, 7, tzinfo=BERLIN)
TO_RESTART = 40
SPEED = 20


@pytest.fixture(params=["real data" if os.environ.get("PEAKLESS_DATA") else "made-up data"])
def inputs(request):
    """The prices that are out in the evening, a dishwasher's programme, and its minutes."""
    days = published_days(EVENING, BERLIN)
    if request.param == "made-up data":
        return [quote for day in days for quote in made_up(day, BERLIN)], [(300, 2000), (600, 100)], 15
    data = request.getfixturevalue("real_data") / "data"
    quotes = read_prices(data / "prices" / "de-lu_15min_2025-10_2026-08.csv")
    programme = phases(data / "appliances" / "dishwasher_B7E6FA_1.csv", from_first_draw=True)
    return [quote for quote in quotes if quote.start.astimezone(BERLIN).date() in days], programme, 45


async def test_a_held_dishwasher_gets_power_at_the_planned_time_even_after_a_crash(tmp_path, inputs):
    quotes, programme, minutes = inputs
    instance, clock = shifted_instance(tmp_path, 8124, EVENING, {})

    async with KasaPlug("Plug", Machine(programme), clock=clock) as plug, aiohttp.ClientSession() as session:
        client = Client(session, instance)

        async def status_is(wanted):
            return (await client.state("sensor.dishwasher_status"))["state"] == wanted

        try:
            await instance.start()
            await client.onboard("owner", "password")
            await client.add_integration("tplink", {"host": plug.address})
            await client.wait_for_entity("sensor.plug_current_consumption")
            await client.call("POST", "/api/states/sensor.prices", sensor_state(quotes, EVENING))
            tariff = {"entities": ["sensor.prices"], "fee_per_kwh": 0.15, "vat_percent": 19}
            entry_id = await client.add_integration("peakless", {"next_step_id": "sensor"}, tariff)
            entities = {"switch": "switch.plug", "power_sensor": "sensor.plug_current_consumption"}
            settings = {"duration_minutes": minutes, "hold": True, "advanced": {"longest_pause_minutes": 4}}
            await client.add_appliance(entry_id, "programme", {"name": "Dishwasher", **entities, **settings})
            await client.wait_for_entity("sensor.dishwasher_status")

            plug.press_start()
            await until(lambda: not plug.on)
            planned = datetime.fromisoformat((await client.state("sensor.dishwasher_next_start"))["state"])
            means = {
                first.start: fmean(each.price for each in quotes if first.start <= each.start < end)
                for first in quotes
                if first.start > EVENING and (end := first.start + minutes * MINUTE) <= DEADLINE
            }
            assert means[planned] == pytest.approx(min(means.values()), abs=1e-4)
            assert planned > EVENING + HOUR

            # After the crash the price sensor is gone too.
            await instance.stop(crash=True)
            clock.move_to(planned.timestamp() - TO_RESTART)
            await instance.start()
            await client.wait_until_started()
            ready = datetime.fromtimestamp(clock(), UTC)
            await until(lambda: plug.on)
            assert planned - timedelta(seconds=1) <= plug.switched[-1][0] <= max(planned, ready) + MINUTE

            await until(lambda: status_is("running"))
            while not await status_is("done"):
                assert clock() < (planned + (minutes + 20) * MINUTE).timestamp()
                clock.move_to(clock() + SPEED - 1)
                await asyncio.sleep(1)
            run = (await client.state("sensor.dishwasher_status"))["attributes"]
        finally:
            await instance.stop()

    assert [on for _, on in plug.switched] == [False, True]
    length = datetime.fromisoformat(run["ended_at"]) - datetime.fromisoformat(run["started_at"])
    assert length / MINUTE == pytest.approx(minutes, abs=7)
    assert complaints(instance) == []
