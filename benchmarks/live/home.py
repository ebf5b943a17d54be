"""A home with every kind of device, a month of history, a hub, and a meter that reports every second."""

import asyncio
import json
import random
import re
import shutil
from collections.abc import AsyncIterator, Awaitable
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from time import monotonic
from typing import Any
from zoneinfo import ZoneInfo

import aiohttp

from peakless.demo.client import Client
from peakless.demo.feed import Feed
from peakless.demo.instance import Instance
from peakless.demo.premises import FORMS, HELPERS, METER, PLUGGED_IN, Premises
from peakless.demo.prices import made_up, sensor_state
from peakless.hub import organising
from peakless.hub.database import CommunityRecord, Database
from peakless.hub.server import Hub, Listening, serving
from peakless.hub.supply.terms import change
from peakless.release import build_zip
from solver_core.community.rounds import RoundTerms
from solver_core.community.tariff import Tariff
from solver_core.market.messages import OLDEST_READING
from solver_core.model import HOUR
from solver_core.model.clock import DAY, SLOT, slot_start

HISTORY = 30 * DAY
MOST_LOADS = 40
MOST_SLIP_SECONDS = 0.25
RECORDED_WATTS = {METER: 900, "sensor.inverter_battery_power": 300, "sensor.inverter_solar_power": 500}
TARIFF = {"price": 0.3, "block_price": 0.45, "threshold_kw": 4}
ROUNDS = {"cost": {"a": 0.005, "b": 0.2}, "excess_surcharge": 0.1}
LEAST_SECONDS = 2
"""A measurement lasts so long at least, which covers the writes that follow a plan."""


@dataclass(frozen=True)
class Measured:
    """What the probe saw while something was done. Times are in seconds."""

    seconds: float
    beats: int
    slip: float
    net_slip: float
    """Without Python's full garbage collections, which stop every thread to walk all of Home Assistant's objects."""
    own_slip: float
    """Also without what other processes have caused."""
    collections: int
    megabytes: float
    packages: list[str]


class BusyHome:
    """Each method is a step of the measurement, in their order."""

    def __init__(self, instance: Instance, client: Client, hub: Hub, database: Database) -> None:
        self.instance, self.client, self._hub, self._database = instance, client, hub, database
        self._zone, self._entry_id, self._luck = database.community.zone, "", random.Random(1)

    @property
    def file(self) -> Path:
        """The home's own file."""
        return self.instance.folder / ".storage" / f"peakless.{self._entry_id}"

    async def measure(self, work: Awaitable[object]) -> Measured:
        """Do something, and return how Home Assistant has fared."""
        await self._answer("probe/read")
        began = monotonic()
        await work
        seconds = monotonic() - began
        await asyncio.sleep(LEAST_SECONDS)
        return Measured(seconds, **await self._answer("probe/read"))

    async def record_history(self) -> None:
        """Give the recorder its hourly statistics, and the price sensor its past."""
        now = datetime.now(UTC)
        hours = [now.replace(minute=0, second=0, microsecond=0) - back * HOUR for back in range(HISTORY // HOUR, 1, -1)]
        for name, watts in RECORDED_WATTS.items():
            about = {"statistic_id": name, "name": None, "source": "recorder", "mean_type": 1, "has_sum": False}
            about |= {"unit_class": "power", "unit_of_measurement": "W"}
            rows = [{"start": hour.isoformat(), "mean": self._luck.uniform(0, 2 * watts)} for hour in hours]
            await self.client.command("recorder/import_statistics", metadata=about, stats=rows)
        today = now.astimezone(self._zone).date()
        quotes = [quote for day in range(-HISTORY.days, 2) for quote in made_up(today + day * DAY, self._zone)]
        await self.client.call("POST", "/api/states/sensor.prices", sensor_state(quotes, now))
        await self.client.act("input_boolean.turn_on", entity_id=PLUGGED_IN)
        watts_state = {"state": 0, "attributes": {"unit_of_measurement": "W", "device_class": "power"}}
        await self.client.call("POST", "/api/states/sensor.oven", watts_state)

    async def collect_garbage(self) -> None:
        """Have Python make a full collection, as it does by itself when its objects have grown by a quarter."""
        await self.client.act("probe.collect")

    async def install(self) -> None:
        """Add the integration, which imports it and scipy."""
        tariff = {"entities": ["sensor.prices"], "fee_per_kwh": 0.15, "feed_in_follows_price": True, "meter": METER}
        tariff |= {"vat_percent": 0, "export": {"included_per_kwh": 0, "included_vat_percent": 0}}
        self._entry_id = await self.client.add_integration("peakless", {"next_step_id": "sensor"}, tariff)
        await self.plan()

    async def furnish(self, method: str, seconds: int) -> None:
        """Add one device of each kind, and join the community."""
        now = datetime.now(UTC)
        code = organising.invite(self._database, "Us", organising.Details(most_kw=100, since=now - OLDEST_READING), now)
        forms = FORMS | {
            "hot_water": FORMS["hot_water"] | {"switch": "input_boolean.heater"},
            "programme": {"switch": "input_boolean.programme"},
            "flexible": {"switch": "input_boolean.flexible"},
            "surplus": {"switch": "input_boolean.surplus"},
            "watched": {"power_sensor": "sensor.oven"},
        }
        async with self.disabled():
            for kind, form in forms.items():
                await self.client.add_appliance(self._entry_id, kind, {"name": kind, **form})
            joining = {"url": self._hub.url, "code": code, "kept_per_kwh": 0.1, "peak": {"worth_per_kwh": 0.3}}
            await self.client.add_appliance(self._entry_id, "community", joining)
            await self._set_method(method, seconds)
        await self.client.act("button.press", entity_id="button.programme_request_run")
        await self.plan()

    async def overload(self, loads: int, method: str, seconds: int) -> None:
        """Add loads that compete for a small connection, and start again from files that are as large as they get."""
        async with self.disabled():
            for number in range(loads):
                form = {"name": f"load {number}", "switch": f"input_boolean.load_{number}"}
                spells = {"min_on_minutes": 15 * self._luck.randint(2, 6), "min_off_minutes": 30}
                sizes = {"power_kw": round(self._luck.uniform(0.7, 3.3), 2), "daily_amount": self._luck.randint(2, 5)}
                await self.client.add_appliance(self._entry_id, "flexible", form | sizes | {"advanced": spells})
            await self._set_method(method, seconds)
            await asyncio.to_thread(self._fill_files)
        await self.plan()

    async def choose(self, method: str, seconds: int) -> None:
        """Plan by another method."""
        async with self.disabled():
            await self._set_method(method, seconds)
        await self.plan()

    async def plan(self, for_seconds: float = 0) -> None:
        """Make a plan, and then one after another for a time."""
        until = monotonic() + for_seconds
        await self.client.act("peakless.replan")
        while monotonic() < until:
            await self.client.act("peakless.replan")

    async def hold_round(self) -> None:
        """Have the home declare tomorrow, and plan within its allocation."""
        tomorrow = datetime.now(self._zone).date() + DAY
        if await self._hub.exchange.supplier.hold_round(tomorrow) is None:
            raise RuntimeError("the home has declared nothing")
        await self.plan()

    def complaints(self) -> list[str]:
        """Return the log's warnings of blocking calls, and whatever it has against Peakless."""
        lines = re.findall(r"(?:WARNING|ERROR).*(?:peakless|blocking call).*", self.instance.log.read_text())
        return [line for line in lines if "has not been tested by Home Assistant" not in line]

    async def _answer(self, action: str) -> Any:
        return (await self.client.call("POST", f"/api/services/{action}?return_response", {}))["service_response"]

    async def _set_method(self, method: str, seconds: int) -> None:
        advanced = {"method": method, "time_limit_seconds": seconds}
        await self.client.set_options(self._entry_id, {"meter": METER, "import_limit_kw": 17, "advanced": advanced})

    @asynccontextmanager
    async def disabled(self) -> AsyncIterator[None]:
        """Keep Peakless unloaded for a while, which spares it a reload for each change."""
        await self.client.command("config_entries/disable", entry_id=self._entry_id, disabled_by="user")
        yield
        await self.client.command("config_entries/disable", entry_id=self._entry_id, disabled_by=None)

    def _fill_files(self) -> None:
        """Give each device a full journal, and the hub's outbox all the readings that may wait."""
        home, now = self.file, slot_start(datetime.now(UTC))
        names = ["grid", *json.loads(home.read_text())["data"]["appliances"]]
        series = {name: ",".join(str(self._luck.randrange(30)) for _ in range(HISTORY // SLOT)) for name in names}
        journal = {"version": 1, "data": {"end": now.isoformat(), "series": series}}
        home.with_name(f"{home.name}.journal").write_text(json.dumps(journal))
        community = json.loads((path := home.with_name(f"{home.name}.community")).read_text())
        reading = {"import_wh": 100, "export_wh": 0, "limits": {"buy": "0.2", "sell": "0.05"}}
        starts = (now - back * SLOT for back in range((OLDEST_READING - DAY) // SLOT, 1, -1))
        community["data"]["outbox"] = [{"start": start.isoformat(), **reading} for start in starts]
        path.write_text(json.dumps(community))


@asynccontextmanager
async def busy_home(folder: Path, port: int) -> AsyncIterator[BusyHome]:
    """Start the hub, and Home Assistant with Peakless unpacked but not yet added."""
    now = datetime.now(UTC)
    # The clock is the real one, so the home lies where it is afternoon and its plan covers all of tomorrow.
    zone = ZoneInfo(f"Etc/GMT{(now.hour - 3) % 24 - 12:+}")
    switches = ["heater", "programme", "flexible", "surplus", *(f"load_{number}" for number in range(MOST_LOADS))]
    config: dict[str, Any] = {**HELPERS, "recorder": {}, "energy": {}, "probe": {}}
    config["input_boolean"] = config["input_boolean"] | {name: {} for name in switches}
    instance = Instance(folder / "config", port)
    instance.prepare(build_zip(folder / "peakless.zip"), zone.key, config)
    _install_probe(instance.folder / "custom_components" / "probe")
    async with AsyncExitStack() as stack:
        database = stack.enter_context(closing(Database.create(folder / "hub.db", CommunityRecord(zone=zone))))
        change(database, {"tariff": Tariff.from_dict(TARIFF), "rounds": RoundTerms.from_dict(ROUNDS)}, None, now)
        served = stack.enter_context(closing(Database(database.path)))
        hub = await stack.enter_async_context(serving(served, Listening(port=0), is_driven=True))
        client = Client(await stack.enter_async_context(aiohttp.ClientSession()), instance)
        stack.push_async_callback(instance.stop)
        await instance.start()
        await client.onboard("owner", "password")
        feed = Feed(client, Premises(zone=zone), [])
        await feed.follow(now)
        async with asyncio.TaskGroup() as group:
            metering = group.create_task(_meter(feed))
            yield BusyHome(instance, client, hub, database)
            metering.cancel()


def _install_probe(folder: Path) -> None:
    """Write its manifest only here, since hassfest would judge any that it finds in the repository."""
    folder.mkdir()
    shutil.copy(Path(__file__).with_name("probe.py"), folder / "__init__.py")
    (folder / "manifest.json").write_text(json.dumps({"domain": "probe", "name": "Probe", "version": "1.0.0"}))
    (folder / "services.yaml").write_text("collect:\nread:\n")


async def _meter(feed: Feed) -> None:
    while True:
        await asyncio.gather(feed.follow(datetime.now(UTC)), asyncio.sleep(1))
