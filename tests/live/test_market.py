"""Two Home Assistants and three simulated neighbours trade through a hub, each in a process of its own."""

import asyncio
import json
from contextlib import AsyncExitStack
from datetime import UTC

import aiohttp
from pytest import approx  # noqa: PT013

from peakless.demo.neighbour import Neighbour
from peakless.demo.premises import FORMS
from solver_core.forecasting.prices import Quote
from solver_core.market import LimitPrices
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import SLOT
from tests.hub.process import hub_process
from tests.hub.rig import organise

from .shifted import BERLIN, LAUNCHER, Clock, complaints
from .street import NOON, PUMP, Home, statement
from .waiting import until

TRADED = (NOON + SLOT).astimezone(UTC)
PRICES = [Quote(NOON + n * HOUR, NOON + (n + 1) * HOUR, 0.28 if n == 4 else 0.30) for n in range(36)]
NEIGHBOURS_KW = {"Cleo": -5, "Dirk": 0.8, "Emil": 0.4}
HUB_PORT = 8129


def traded(path, name):
    return statement(path, "--member", name)[TRADED.astimezone(BERLIN).isoformat()]


def assert_the_operator_makes_it_final(path, price):
    file = path.with_name("operator.csv")
    metered_wh = {"Anna": -1400, "Ben": 550, **{name: round(250 * kw) for name, kw in NEIGHBOURS_KW.items()}}
    lines = ["start;member;import_wh;export_wh"]
    for start in (NOON + n * SLOT for n in range(-48, 48)):
        flows = {name: wh * (start == TRADED) for name, wh in metered_wh.items()}
        lines += [f"{start:%d.%m.%Y %H:%M};{name};{max(wh, 0)};{max(-wh, 0)}" for name, wh in flows.items()]
    file.write_text("\n".join(lines))
    assert "96 of them final" in organise(path, "import", file).output

    *members, total = statement(path).values()
    assert {row["status"] for row in members} == {"final"}
    assert (float(total["bought_kwh"]), float(total["sold_kwh"]), float(total["gain"])) == (0.85, 0.85, 0.0595)
    assert sum(row["amount"] for row in members) == sum(row["to_pay"] for row in members) == 0
    assert float(members[1]["amount"]) == approx(0.55 * price)
    for row in members:
        *intervals, own = statement(path, "--member", row["member"]).values()
        assert sum(each["amount"] for each in intervals) == own["amount"] == row["to_pay"]


async def test_from_invitations_through_a_killed_hub_to_a_final_statement_that_adds_up(tmp_path):
    path, hub_clock = tmp_path / "hub.db", Clock(tmp_path)
    hub_clock.move_to((NOON + MINUTE).timestamp())

    def hub():
        options = "--name", "Elm Road", "--time-zone", BERLIN.key
        return hub_process(path, *options, port=HUB_PORT, launcher=[LAUNCHER], cwd=tmp_path)

    def invite(name):
        return json.loads(organise(path, "invite", name, "--since", "2026-06-30", "--json").stdout)["code"]

    async def go_to(*minutes):
        for minute in minutes:
            for clock in (hub_clock, anna.clock, ben.clock):
                clock.move_to((NOON + minute * MINUTE).timestamp())
            for _ in range(3):
                await asyncio.sleep(0.3)
                await asyncio.gather(anna.follow(), ben.follow())

    async with AsyncExitStack() as stack:
        session = await stack.enter_async_context(aiohttp.ClientSession())
        process, url = await stack.enter_async_context(hub())
        anna, ben = Home(tmp_path / "anna", 8127, session, 6000), Home(tmp_path / "ben", 8128, session, 0)
        ben.premises.base_watts = 1200
        for home in (anna, ben):
            stack.push_async_callback(home.instance.stop)
        pump = {"name": "pump", "switch": PUMP, "power_kw": 1, "daily_amount": 0.25, "finish_by": "20:00"}
        await asyncio.gather(
            anna.set_up(PRICES, {"url": url, "code": invite("Anna")}, "solar", {"name": "solar", **FORMS["solar"]}),
            ben.set_up(PRICES, {"url": url, "code": invite("Ben")}, "flexible", pump),
        )
        neighbours = [Neighbour(LimitPrices.of(0.12, 0.05), lambda _, kw=kw: kw) for kw in NEIGHBOURS_KW.values()]
        for name, neighbour in zip(NEIGHBOURS_KW, neighbours, strict=True):
            await neighbour.join(session, url, invite(name))
            stack.callback(asyncio.create_task(neighbour.run(session, url)).cancel)
        await until(lambda: all(each.is_connected for each in neighbours))
        await until(lambda: neighbours[0].trader.state.expectation.result_at(NOON))

        await go_to(13.1)
        result = await until(lambda: neighbours[0].trader.state.expectation.result_at(TRADED))
        price = float(result.summary.price)
        assert 0.05 < price < 0.06, "Anna and Cleo undercut each other"
        # Each process follows its clock a little late, and the hub refuses a reading from a home that is ahead of it.
        hub_clock.move_to((NOON + 15 * MINUTE).timestamp())
        await asyncio.sleep(0.5)
        await go_to(15.1)
        for home in (anna, ben):
            await home.shows("local_price", lambda state: float(state) == price)

        async def pump_runs():
            return (await ben.client.state(PUMP))["state"] == "on"

        await until(pump_runs)
        await go_to(17, 19, 21, 23, 25, 27)
        process.kill()
        await go_to(29, 31)
        await asyncio.gather(*(each.report(TRADED) for each in neighbours))
        assert await ben.shows("connection", bool) == "away"

        await stack.enter_async_context(hub())
        await until(lambda: not any(each.trader.state.outbox for each in neighbours))
        for home in (anna, ben):
            await home.shows("connection", "connected".__eq__)
        await until(lambda: all(traded(path, name)["import_kwh"] != "" for name in ("Anna", "Ben")))
        assert float(traded(path, "Ben")["bought_kwh"]) == approx(0.3, abs=0.02)
        provisional = statement(path)
        await anna.shows("energy_sold", lambda state: float(state) == float(provisional["Anna"]["sold_kwh"]))
        await ben.shows("energy_bought", lambda state: float(state) == float(provisional["Ben"]["bought_kwh"]))
        assert {row["status"] for row in provisional.values()} == {"provisional"}

    assert_the_operator_makes_it_final(path, price)
    for home in (anna, ben):
        assert [line for line in complaints(home.instance) if "hub cannot be used" not in line] == []
