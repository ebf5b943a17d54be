"""A designed tariff and a day-ahead round each go from the hub's commands to a changed plan in Home Assistant."""

import asyncio
import json
import sys
from contextlib import AsyncExitStack
from datetime import datetime

import aiohttp
from pytest import approx  # noqa: PT013

from peakless.demo.street import neighbours
from peakless.release import CHECKOUT
from solver_core.forecasting.prices import Quote
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import SLOT
from tests.hub.process import hub_process
from tests.hub.rig import organise

from .shifted import BERLIN, LAUNCHER, Clock, complaints
from .street import NOON, PUMP, Home, statement
from .waiting import until

ROUND, MIDNIGHT = NOON + 9 * HOUR, NOON + 12 * HOUR
HOME_PORT, HUB_PORT = 8130, 8131
PUMP_FORM = {
    "name": "pump",
    "switch": PUMP,
    "power_kw": 1,
    "daily_amount": 1,
    "earliest": "00:00",
    "finish_by": "11:00",
}


async def run(*arguments, cwd):
    process = await asyncio.create_subprocess_exec(sys.executable, *map(str, arguments), cwd=cwd)
    assert await process.wait() == 0


async def test_from_shared_habits_to_a_billed_tariff_and_on_to_an_allocation_on_the_statement(tmp_path):
    path, hub_clock = tmp_path / "hub.db", Clock(tmp_path)
    statistics, tariff_file, terms_file = (tmp_path / f"{name}.json" for name in ("statistics", "tariff", "terms"))
    hub_clock.move_to(NOON.timestamp())

    def invite(name):
        return json.loads(organise(path, "invite", name, "--since", "2026-06-30", "--json").stdout)["code"]

    async def plan():
        await home.follow()
        answer = await home.client.call("POST", "/api/services/peakless/get_plan?return_response", {})
        return answer["service_response"]

    async def pump_start():
        return datetime.fromisoformat((await plan())["appliances"][0]["runs"][0]["start"])

    async def goes_by_the_tariff():
        return (await home.client.state("sensor.peakless_price_now"))["state"] == str(tariff["price"][12])

    async def slot_at(moment):
        return next(each for each in (await plan())["slots"] if datetime.fromisoformat(each["start"]) == moment)

    async with AsyncExitStack() as stack:
        session = await stack.enter_async_context(aiohttp.ClientSession())
        options = "--name", "Elm Road", "--time-zone", BERLIN.key
        hub = hub_process(path, *options, port=HUB_PORT, launcher=[LAUNCHER], cwd=tmp_path)
        _, url = await stack.enter_async_context(hub)
        homes = neighbours(BERLIN)
        for name, neighbour in homes.items():
            await neighbour.join(session, url, invite(name))
            stack.callback(asyncio.create_task(neighbour.run(session, url)).cancel)
        await until(lambda: all(each.is_connected for each in homes.values()))
        hub_clock.move_to((NOON + 11 * MINUTE).timestamp())
        await until(lambda: organise(path, "statistics", "--output", statistics).exit_code == 0)
        design = "design-tariff", statistics, "--today-price", 0.3, "--steps", 10, "--days", 2, "--workers", 1
        await run("-m", "peakless", "community", *design, "--output", tariff_file, cwd=CHECKOUT)
        tariff = json.loads(tariff_file.read_text())
        morning = tariff["price"][:11]
        dearest, cheapest = (MIDNIGHT + morning.index(pick(morning)) * HOUR for pick in (max, min))
        assert max(morning) - min(morning) > 0.03, "enough to be worth a move"

        # The home's retailer is cheapest just when the tariff is dearest.
        starts = (NOON + n * HOUR for n in range(48))
        prices = [Quote(start, start + HOUR, 0.2 if start == dearest else 0.3) for start in starts]
        home = Home(tmp_path / "anna", HOME_PORT, session, 0)
        stack.push_async_callback(home.instance.stop)
        invitation = {"url": url, "code": invite("Anna"), "peak": {"worth_per_kwh": 0}}
        await home.set_up(prices, invitation, "flexible", PUMP_FORM)
        assert await pump_start() == dearest

        await run(LAUNCHER, "hub", "publish-tariff", tariff_file, "--bill", "--database", path, cwd=tmp_path)
        await home.shows("threshold", lambda state: float(state) == approx(tariff["threshold_kw"][12], abs=0.01))
        await until(goes_by_the_tariff)
        assert morning[(await pump_start()).astimezone(BERLIN).hour] == approx(min(morning), abs=0.002)
        slot, hour = await slot_at(cheapest), cheapest.hour
        assert (slot["price"], slot["price"] + slot["surcharge"], slot["threshold_kw"]) == approx(
            (tariff["price"][hour], tariff["block_price"][hour], tariff["threshold_kw"][hour]), abs=0.003
        )

        allotted = MIDNIGHT + (2 if await pump_start() > MIDNIGHT + 5 * HOUR else 8) * HOUR
        cost = {"a": 0.001, "b": [0.1 if each == allotted.hour else 0.25 for each in range(24)]}
        terms_file.write_text(json.dumps({"cost": cost, "excess_surcharge": 0.2}))
        await run(LAUNCHER, "hub", "start-rounds", terms_file, "--database", path, cwd=tmp_path)
        for clock in (hub_clock, home.clock):
            clock.move_to((ROUND - 10 * MINUTE).timestamp())
            await asyncio.sleep(1)
        await home.client.renew()
        await home.client.act("peakless.replan")
        hub_clock.move_to(ROUND.timestamp())
        await home.shows("allocation_tomorrow", float)
        await home.client.act("peakless.replan")
        assert await pump_start() == allotted
        slot = await slot_at(allotted + SLOT)
        assert (slot["price"], slot["threshold_kw"]) == approx((0.1, slot["grid_kw"]), abs=0.01)
        payment = (await home.client.state("sensor.elm_road_allocation_tomorrow"))["attributes"]["payment"]

    assert float(statement(path, "--member", "Anna", month="2026-07")["total"]["allocation_payment"]) == payment > 0
    assert complaints(home.instance) == []
