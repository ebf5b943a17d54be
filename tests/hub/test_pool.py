"""The habits that members share, of which the hub keeps only a sum."""

import asyncio
import json
from dataclasses import replace

from pytest import approx  # noqa: PT013

from peakless.hub.supply.pool import pool_of
from solver_core.community.messages import Shared, Survey
from solver_core.community.pooling import Group, GroupUse, Habits
from solver_core.community.pricing import Statistics
from solver_core.market.messages import Problem
from solver_core.model import MINUTE
from solver_core.model.clock import DAY

from .rig import organise


def use(group, hour, kwh, slack_hours=8.0):
    requests = tuple(0.5 * (each == hour) for each in range(24))
    return GroupUse(group, requests, tuple(slack_hours * each for each in requests), kwh / 2, kwh / 2 / 4)


async def sharing(rig, count):
    homes = [await rig.home(f"No. {number}", 1) for number in range(count)]
    for number, home in enumerate(homes):
        home.habits = Habits((0.1 * number,) * 24, (use(Group.CARS, 18 + number % 2, 10.0 + number),))
    return homes


async def test_the_statistics_describe_the_average_home_and_nothing_of_fewer_than_three_is_kept(rig):
    homes = await sharing(rig, 3)
    homes[0].habits = replace(homes[0].habits, uses=(*homes[0].habits.uses, use(Group.HOT_WATER, 3, 7.777)))
    await rig.home("Shy", 1)
    await rig.exchange.supplier.survey()

    result = organise(rig.path, "statistics")
    found = Statistics.from_dict(json.loads(result.stdout))
    (cars,) = found.appliances
    assert (found.homes, found.base_load_kw[0], cars.kind) == (4, 0.1, "interruptible")
    assert (cars.power_kw, cars.energy_kwh, cars.slack_hours[18]) == (4, 11, 8)
    assert cars.arrivals[17:21] == approx((0, 1 / 3, 1 / 6, 0), abs=1e-5)
    assert "Pooled from 3 homes" in result.stderr
    assert "hot water" in result.stderr.partition("Left out")[2]
    with rig.database.reading() as sql:
        assert "hot water" not in "".join(sql.iterdump())
    rig.organise("statistics", "--output", file := rig.path.with_name("statistics.json"))
    assert file.read_text() == result.stdout
    assert "is the hub's database" in organise(rig.path, "statistics", "--output", rig.path).stderr


async def test_a_home_that_stops_sharing_is_out_of_the_pool_within_a_day(rig):
    homes = await sharing(rig, 4)

    async def pooled_after(length):
        rig.now += length
        await rig.exchange.supplier.survey_if_due()
        return (pool := pool_of(rig.database)) and pool.habits.homes

    assert await pooled_after(MINUTE) == 4
    homes[0].habits = None
    await rig.home("Newcomer", 1)
    assert await pooled_after(10 * MINUTE) == 4, "it may only have been away"
    assert await pooled_after(DAY) == 3
    homes[1].habits = None
    assert await pooled_after(DAY) is None


async def test_a_member_cannot_count_for_several(rig):
    homes = await sharing(rig, 2)
    line = await rig.member("Cleo")
    surveying = asyncio.create_task(rig.exchange.supplier.survey())
    number = (await line.next(Survey)).number
    await line.send(Shared(number, homes[0].habits + homes[1].habits))
    await line.send(Shared(number, homes[0].habits))
    assert "beyond what one home can have" in (await line.next(Problem)).cause
    await surveying
    assert pool_of(rig.database) is None
