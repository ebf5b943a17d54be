"""Sets the demo up as a household would, and then keeps its prices and machines going."""

import asyncio
import secrets
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from datetime import UTC, date, datetime, tzinfo
from pathlib import Path
from typing import Any

import aiohttp

from solver_core.forecasting.prices import Quote
from solver_core.model import HOUR, MINUTE

from ..local_zone import local_zone
from ..release import build_zip
from . import bosch
from .appliances import DemoAppliance, demo_appliances
from .brands import LOAD_BUTTON, START_BUTTON, BrandHardware, SolarEdgePremises, house_helpers
from .client import Client
from .dashboard import dashboard, empty_dashboard
from .feed import Feed
from .instance import RESTART_EXIT_CODE, Instance, InstanceError
from .kasa_plug import KasaPlug
from .phone import NAME as PHONE
from .phone import Phone
from .premises import FORMS, METER, PHASE_METERS, PLUGGED_IN
from .prices import Replay, made_up, published_days, sensor_state
from .solaredge import RATED_WATTS
from .street import KEPT_PER_KWH, Street, street

PRICE_SENSOR = "sensor.wholesale_price"
USERNAME = "demo"
DASHBOARD = "peakless-demo"
FOUND_DEVICES = {
    # The test would keep the battery from its plan for the first minutes, so it is left to the button.
    "battery": {"name": "Battery", "capacity_kwh": 10, "power_kw": 4, "test_first": False},
    "solar": {"name": "Solar", "power_kw": RATED_WATTS / 1000},
    "programme": {"name": bosch.NAME, "finish_by": "07:00:00", "duration_minutes": 195, "energy_kwh": 0.85},
}
"""The answers to what the found devices' entities do not tell."""

Say = Callable[[str], None]
PricesOf = Callable[[date, tzinfo], list[Quote]]


async def run_demo(port: int, real_prices: Sequence[Quote] | None, say: Say, *, is_empty: bool = False) -> None:
    """Run until interrupted. The config folder is deleted afterwards, unless something went wrong.

    An empty demo has all its hardware in Home Assistant, and leaves adding Peakless to its user.
    """
    if task := asyncio.current_task():
        for stop in (signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(stop, task.cancel)
    zone = local_zone()
    brands = BrandHardware(SolarEdgePremises(zone=zone))
    appliances = demo_appliances(brands.premises.tank)
    prices: PricesOf = made_up
    if real_prices:
        prices = Replay(real_prices, datetime.now(zone).date(), zone)
        say(f"Today has the prices of {prices.first_day}.")

    instance = Instance(Path(tempfile.mkdtemp(prefix="peakless-demo-")), port)
    instance.prepare(build_zip(instance.folder / "peakless.zip"), zone.key, _configuration(appliances))
    try:
        async with AsyncExitStack() as stack:
            for appliance in appliances:
                await stack.enter_async_context(appliance.plug)
            await stack.enter_async_context(brands.serving(instance))
            community = await stack.enter_async_context(street(instance.folder, zone))
            stack.push_async_callback(instance.stop)
            client = Client(await stack.enter_async_context(aiohttp.ClientSession()), instance)
            demo = _Demo(instance, client, appliances, prices, brands, say)
            await stack.enter_async_context(demo.phone.switched_on())
            await demo.set_up(community, is_empty=is_empty)
            await demo.keep_going()
    except asyncio.CancelledError:
        shutil.rmtree(instance.folder)
        raise


def _configuration(appliances: Sequence[DemoAppliance]) -> dict[str, Any]:
    buttons = {each.start_button: f"Start {each.name}" for each in appliances if each.start_button}
    buttons |= {LOAD_BUTTON: f"Load {bosch.NAME}", START_BUTTON: f"Start {bosch.NAME}"}
    return {
        "recorder": {"exclude": {"entities": [PRICE_SENSOR]}},
        "energy": {},
        "history": {},
        "logbook": {},
        "mobile_app": {},
        "input_button": {button.partition(".")[2]: {"name": name} for button, name in buttons.items()},
        **house_helpers(),
    }


def _tick_all(fields: Any) -> dict[str, Any]:
    """Answer the list of the devices that were found."""
    (ticks,) = fields
    return {ticks["name"]: [option["value"] for option in ticks["selector"]["select"]["options"]]}


class _Demo:
    """Plays the household: it sets Home Assistant up through its API, and then keeps the simulated house going."""

    def __init__(
        self,
        instance: Instance,
        client: Client,
        appliances: Sequence[DemoAppliance],
        prices: PricesOf,
        brands: BrandHardware,
        say: Say,
    ) -> None:
        self._instance, self._client, self._appliances = instance, client, appliances
        self._prices, self._zone, self._say = prices, brands.premises.zone, say
        self._brands = brands
        self.phone = Phone(client)
        self._feed = Feed(client, brands.premises, [brands.dishwasher, *(each.plug for each in appliances)])
        self._buttons = {each.start_button: each.plug.press_start for each in appliances if each.start_button}
        self._buttons |= {LOAD_BUTTON: brands.dishwasher.load, START_BUTTON: brands.dishwasher.press_start}
        self._published_prices: dict[str, Any] | None = None
        self._pressed_at: dict[str, str] = {}
        """The last state of each button, which is the time of its last press."""
        self._switchings_told: dict[str, int] = {}
        """How many moves of each plug's relay have been printed."""

    async def set_up(self, community: Street, *, is_empty: bool) -> None:
        """Start Home Assistant, add everything to it, and print how to log in."""
        password = secrets.token_hex(4)
        self._say("Starting Home Assistant...")
        await self._instance.start()
        await self._client.onboard(USERNAME, password)

        self._say("Adding the hardware...")
        await self._add_hardware()
        await self.phone.register()
        if is_empty:
            await self._add_dashboard(empty_dashboard(self._appliances, self.phone.url))
        else:
            self._say("Adding Peakless...")
            entry_id = await self._add_peakless()
            await self._add_devices(entry_id)
            await self._join(entry_id, community)
            await self._add_dashboard(dashboard(self._appliances, self.phone.url))
            await self._notify_the_phone()
            await self._load_the_machines()
            await self._client.act("peakless.replan")
        self._say(f"\n  Open      {self._instance.url}\n  Username  {USERNAME}\n  Password  {password}\n")
        if is_empty:
            self._say(f"Your invitation to the neighbours' hub is {community.code}")
        self._say(f"The neighbours' hub is at {community.url}. As its organiser, try:")
        self._say(f"  {sys.executable} -m peakless hub members --database {community.database}\n")
        self._say(f"The log is {self._instance.log}. Press Ctrl+C to stop.\n")

    async def keep_going(self) -> None:
        """Follow the clock until Home Assistant stops. If it asks for a restart, start it again."""
        while self._instance.exit_code in (None, RESTART_EXIT_CODE):
            if self._instance.exit_code == RESTART_EXIT_CODE:
                await self._instance.start()
                await self._client.wait_until_started()
                self._published_prices = None
            # Home Assistant may be on its way down.
            with suppress(aiohttp.ClientError, InstanceError):
                await self._publish_prices()
                await self._feed.follow(datetime.now(UTC))
                await self._pass_on_presses()
            for appliance in self._appliances:
                self._tell_switchings(appliance.plug)
            await asyncio.sleep(1)
        raise InstanceError(f"Home Assistant has stopped; see {self._instance.log}")

    async def _add_hardware(self) -> None:
        """Make the sensors, the prices, the plugs, the inverter and the connected dishwasher appear."""
        client = self._client
        await client.act("input_boolean.turn_on", entity_id=PLUGGED_IN)
        await self._feed.follow(datetime.now(UTC))
        await self._publish_prices()
        for appliance in self._appliances:
            await client.add_integration("tplink", {"host": appliance.plug.address})
            await client.wait_for_entity(appliance.power_sensor)
        await self._brands.add_integrations(client)

    async def _add_peakless(self) -> str:
        """Add the integration with its tariff, meter, fuse and the devices that it finds, and return its id."""
        client = self._client
        tariff = {
            "entities": [PRICE_SENSOR],
            "fee_per_kwh": 0.15,
            "vat_percent": 19,
            "feed_in_follows_price": True,
            "feed_in_per_kwh": -0.06,
        }
        entry_id = await client.add_integration(
            "peakless", {"next_step_id": "sensor"}, tariff, _tick_all, FOUND_DEVICES
        )
        phases = {f"meter_l{number}": sensor for number, sensor in enumerate(PHASE_METERS, 1)}
        connection = {"fuse_amps": 25, "phases": "3", **phases}
        await client.set_options(entry_id, {"meter": METER, "connection": connection})
        return entry_id

    async def _add_devices(self, entry_id: str) -> None:
        """Add by hand what Peakless cannot find."""
        client = self._client
        forms = [(each.kind, each.slug, each.form()) for each in self._appliances]
        forms.append(("car", "car", {"name": "Car", **FORMS["car"]}))
        for kind, slug, form in forms:
            await client.add_appliance(entry_id, kind, form)
            await client.wait_for_entity(f"sensor.{slug}_status")

    async def _join(self, entry_id: str, community: Street) -> None:
        client = self._client
        invitation = {"url": community.url, "code": community.code, "kept_per_kwh": KEPT_PER_KWH}
        await client.add_appliance(entry_id, "community", invitation)
        await client.wait_for_entity("sensor.sunny_street_connection")

    async def _add_dashboard(self, page: dict[str, Any]) -> None:
        """Create the demo's page, and make it the one that opens first."""
        client = self._client
        await client.command(
            "lovelace/dashboards/create", url_path=DASHBOARD, title="Peakless demo", icon="mdi:flask-outline"
        )
        await client.command("lovelace/config/save", url_path=DASHBOARD, config=page)
        await client.command("frontend/set_system_data", key="core", value={"default_panel": DASHBOARD})

    async def _notify_the_phone(self) -> None:
        """Save an automation from each blueprint that notifies, as the editor does."""
        device_ids = await self._client.device_ids()
        machines = [device_ids[each.name] for each in self._appliances if each.kind == "programme"]
        automations = {
            "notify_planned": ("Tell me when a run is planned", {"devices": machines}),
            "warn_deadline": ("Warn me when a deadline is at risk", {}),
        }
        for name, (alias, inputs) in automations.items():
            blueprint = {"path": f"peakless/{name}.yaml", "input": {"phone": device_ids[PHONE], **inputs}}
            automation = {"alias": alias, "use_blueprint": blueprint}
            await self._client.call("POST", f"/api/config/automation/config/{name}", automation)
            await self._client.wait_for_entity(f"automation.{alias.lower().replace(' ', '_')}")

    async def _load_the_machines(self) -> None:
        """Start the machines, and ask for the washer within the hour, so that there is something to see at once."""
        for appliance in self._appliances:
            if appliance.kind == "programme":
                appliance.plug.press_start()
        self._brands.dishwasher.load()
        washer = (await self._client.device_ids())["Washer"]
        await self._client.act(
            "peakless.request", device_id=washer, finish_by=(datetime.now(UTC) + HOUR + 2 * MINUTE).isoformat()
        )

    async def _publish_prices(self) -> None:
        now = datetime.now(UTC)
        state = sensor_state(
            [each for day in published_days(now, self._zone) for each in self._prices(day, self._zone)], now
        )
        if self._published_prices != state:
            await self._client.call("POST", f"/api/states/{PRICE_SENSOR}", state)
            self._published_prices = state

    def _tell_switchings(self, plug: KasaPlug) -> None:
        """Print each move of a relay once."""
        for at, on in plug.switched[self._switchings_told.get(plug.alias, 0) :]:
            self._say(f"{at.astimezone(self._zone):%H:%M:%S}  {plug.alias} {'on' if on else 'off'}")
        self._switchings_told[plug.alias] = len(plug.switched)

    async def _pass_on_presses(self) -> None:
        """Do at a machine what its helper stands for."""
        for button, press in self._buttons.items():
            pressed_at = (await self._client.state(button))["state"]
            if self._pressed_at.setdefault(button, pressed_at) != pressed_at:
                self._pressed_at[button] = pressed_at
                press()
