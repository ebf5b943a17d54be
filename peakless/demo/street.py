"""The demo's energy community: a real hub, and five simulated neighbours who have traded since yesterday."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass
from datetime import UTC, datetime, time, tzinfo
from math import exp
from pathlib import Path
from zoneinfo import ZoneInfo

import aiohttp

from solver_core.community.pooling import HOURS, Group, GroupUse, Habits
from solver_core.market import LimitPrices
from solver_core.model.clock import DAY, SLOT, last_at, slot_start
from solver_core.plant import SimulatedPanels

from ..hub import organising
from ..hub.database import CommunityRecord, Database
from ..hub.server import Listening, serving
from .neighbour import CHARGER_KW, Neighbour
from .twins import local_hour

NAME = "Sunny Street"
KEPT_PER_KWH = 0.12
"""What the demo house still pays on shared power."""


@dataclass(frozen=True)
class Street:
    """What the demo house needs to join."""

    url: str
    code: str
    database: Path


def _load_factor(hour: float) -> float:
    """Return how many times its base load a home draws, which is most at meals."""
    return 1 + 2 * sum(exp(-(((hour - at) / 1.5) ** 2)) for at in (7.5, 12.5, 19))


def _balance(base_kw: float, peak_kw: float, zone: tzinfo) -> Callable[[datetime], float]:
    """Return a home's flow at the meter as a function of time, under a clear sky."""
    panels = SimulatedPanels(peak_kw=peak_kw)

    def net_kw(moment: datetime) -> float:
        hour = local_hour(moment, zone)
        return base_kw * _load_factor(hour) - panels.clear_sky_kw(hour)

    return net_kw


def neighbours(zone: tzinfo) -> dict[str, Neighbour]:
    """Return two homes with panels, two without, and one whose battery sells at night too. Each has a car."""
    homes = {
        "No. 2": Neighbour(LimitPrices.of(0.20, 0.06), _balance(0.3, 5, zone)),
        "No. 3": Neighbour(LimitPrices.of(0.18, 0.08), _balance(0.4, 3.5, zone)),
        "No. 4": Neighbour(LimitPrices.of(0.20, 0.06), _balance(0.5, 0, zone)),
        "No. 5": Neighbour(LimitPrices.of(0.17, 0.06), _balance(0.7, 0, zone)),
        "No. 6": Neighbour(LimitPrices.of(0.19, 0.06), _balance(0, 0, zone), battery_kw=2.5, battery_cost=0.11),
    }
    for number, home in enumerate(homes.values()):
        home.night_kwh = 6.0 + 2 * number
        home.habits = _habits(home.night_kwh, comes_home=16 + number)
    return homes


def _habits(car_kwh: float, comes_home: int) -> Habits:
    """Return a home's answer to the survey: a car that is plugged in on arrival, and a programme two hours later."""

    def daily(group: Group, hour: int, kwh: float, hours: float) -> GroupUse:
        """Describe one request on each day, which has time until 07:00."""
        requests = tuple(1.0 if each == hour else 0.0 for each in range(HOURS))
        spare_hours = (7 - hour) % HOURS - hours
        return GroupUse(group, requests, tuple(each * spare_hours for each in requests), kwh, hours)

    uses = daily(Group.CARS, comes_home, car_kwh, car_kwh / CHARGER_KW), daily(Group.PROGRAMMES, comes_home + 2, 1.2, 2)
    return Habits(tuple(round(0.4 * _load_factor(hour + 0.5), 3) for hour in range(HOURS)), uses)


@asynccontextmanager
async def street(folder: Path, zone: ZoneInfo) -> AsyncIterator[Street]:
    """Run the hub on a free port of loopback, with the neighbours trading."""
    path, now, homes = folder / "hub.db", datetime.now(UTC), neighbours(zone)
    founded = last_at(time(), now - DAY, zone)
    async with AsyncExitStack() as stack:
        database = stack.enter_context(closing(Database.create(path, CommunityRecord(NAME, zone=zone))))
        codes = {name: organising.invite(database, name, organising.Details(since=founded), now) for name in homes}
        own_code = organising.invite(database, "Demo house", organising.Details(), now)
        hub = await stack.enter_async_context(serving(database, Listening(port=0)))
        session = await stack.enter_async_context(aiohttp.ClientSession())
        for name, home in homes.items():
            await home.join(session, hub.url, codes[name])
            for work in (home.run(session, hub.url), _keep_reporting(home, founded)):
                stack.callback(asyncio.create_task(work).cancel)
        await hub.exchange.supplier.survey()
        yield Street(hub.url, own_code, path)


async def _keep_reporting(home: Neighbour, since: datetime) -> None:
    """Send a home's meter readings for each slot from `since`, as soon as it has ended."""
    while True:
        ended = (slot_start(datetime.now(UTC)) - since) // SLOT
        if home.is_connected and ended > 0:
            await home.report(*(since + index * SLOT for index in range(ended)))
            since += ended * SLOT
        await asyncio.sleep(1)
