"""A live home that joins a hub."""

from datetime import UTC, datetime

from peakless.demo.client import Client
from peakless.demo.feed import Feed
from peakless.demo.premises import HELPERS, METER, Premises
from peakless.demo.prices import sensor_state
from solver_core.model import MINUTE
from tests.hub.rig import organise, rows_of

from .shifted import BERLIN, shifted_instance
from .waiting import until

NOON = datetime(2026, 6, 30, 12, tzinfo=BERLIN)
PUMP = "input_boolean.pump"


class Home:
    def __init__(self, folder, port, session, peak_watts):
        folder.mkdir()
        helpers = HELPERS | {"input_boolean": HELPERS["input_boolean"] | {"pump": {}}}
        self.instance, self.clock = shifted_instance(folder, port, NOON + MINUTE, helpers)
        self.client, self.premises = Client(session, self.instance), Premises(zone=BERLIN)
        self.premises.panels.peak_watts, self.premises.battery.rated_watts = peak_watts, 0
        self.feed = Feed(self.client, self.premises, [])

    async def set_up(self, prices, invitation, kind, form):
        await self.instance.start()
        await self.client.onboard("owner", "password")
        await self.follow()
        await self.client.call("POST", "/api/states/sensor.prices", sensor_state(prices, NOON))
        tariff = {"entities": ["sensor.prices"], "feed_in_per_kwh": 0.05, "meter": METER}
        tariff |= {"fee_per_kwh": 0, "vat_percent": 0}
        self.entry_id = await self.client.add_integration("peakless", {"next_step_id": "sensor"}, tariff)
        await self.client.add_appliance(self.entry_id, kind, form)
        await self.client.wait_for_entity(f"sensor.{form['name']}_status")
        await self.client.add_appliance(self.entry_id, "community", {**invitation, "kept_per_kwh": 0.18})
        await self.client.wait_for_entity("sensor.elm_road_connection")
        await self.shows("connection", "connected".__eq__)
        await self.client.act("peakless.replan")

    async def follow(self):
        await self.feed.follow(datetime.fromtimestamp(self.clock(), UTC))

    async def shows(self, sensor, condition):
        """Keep the meter going until a sensor of the community shows something, and return that."""

        async def shown():
            await self.follow()
            state = (await self.client.state(f"sensor.elm_road_{sensor}"))["state"]
            return state not in ("unknown", "unavailable") and condition(state) and state

        return await until(shown)


def statement(path, *options, month="2026-06"):
    return rows_of(organise(path, "statement", month, *options).stdout)
