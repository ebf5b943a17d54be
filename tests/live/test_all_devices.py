"""Battery, car, panels and plugs together, in the current Home Assistant."""

import asyncio
import json
from datetime import UTC, datetime

import aiohttp

from peakless.demo.client import Client
from peakless.demo.feed import Feed
from peakless.demo.house import Motor, machine
from peakless.demo.kasa_plug import KasaPlug
from peakless.demo.premises import EXPORT_LIMIT, FORMS, HELPERS, INVERTER_MODE, METER, PLUGGED_IN, SAUNA, Premises
from peakless.demo.prices import sensor_state
from solver_core.forecasting.prices import Quote
from solver_core.model import HOUR

from .shifted import BERLIN, complaints, shifted_instance
from .waiting import until

NOON = datetime(2026, 6, 14, 12, tzinfo=BERLIN)
PRICES = [Quote(NOON + n * HOUR, NOON + (n + 1) * HOUR, {0: -0.05, 2: -0.1}.get(n, 0.25)) for n in range(36)]


async def test_they_follow_one_plan_give_way_to_the_fuse_and_are_released_at_a_stop(tmp_path):
    instance, clock = shifted_instance(tmp_path, 8126, NOON, {**HELPERS, "recorder": {}, "energy": {}})
    home = Premises(zone=BERLIN)
    home.battery.level = 10
    async with (
        KasaPlug("Dishwasher plug", machine((60, 2000)), clock=clock) as dishwasher,
        KasaPlug("Pump plug", Motor(1000), on=False, clock=clock) as pump,
        aiohttp.ClientSession() as session,
    ):
        client = Client(session, instance)
        feed = Feed(client, home, [dishwasher, pump])

        async def goes_on_until(condition):
            async def holds():
                await feed.follow(datetime.fromtimestamp(clock(), UTC))
                await asyncio.sleep(0.5)
                return condition()

            await until(holds)

        try:
            await instance.start()
            await client.onboard("owner", "password")
            await goes_on_until(lambda: True)
            for plug, name in ((dishwasher, "dishwasher"), (pump, "pump")):
                await client.add_integration("tplink", {"host": plug.address})
                await client.wait_for_entity(f"sensor.{name}_plug_current_consumption")
            await client.call("POST", "/api/states/sensor.prices", sensor_state(PRICES, NOON))

            grid = {"type": "grid", "stat_energy_from": "sensor.bought", "power_config": {"stat_rate": METER}}
            await client.command("energy/save_prefs", energy_sources=[grid])
            flow = await client.call("POST", "/api/config/config_entries/flow", {"handler": "peakless"})
            form = await client.call(
                "POST", f"/api/config/config_entries/flow/{flow['flow_id']}", {"next_step_id": "sensor"}
            )
            assert {"suggested_value": METER} in [field.get("description") for field in form["data_schema"]]
            await client.call("DELETE", f"/api/config/config_entries/flow/{flow['flow_id']}")

            tariff = {"entities": ["sensor.prices"], "fee_per_kwh": 0.15, "feed_in_follows_price": True}
            tariff |= {"vat_percent": 0, "export": {"included_per_kwh": 0, "included_vat_percent": 0}}
            entry_id = await client.add_integration("peakless", {"next_step_id": "sensor"}, tariff)
            await client.set_options(entry_id, {"meter": METER, "import_limit_kw": 14})
            on_a_plug = {
                "switch": "switch.dishwasher_plug",
                "power_sensor": "sensor.dishwasher_plug_current_consumption",
            }
            for kind, name, form in (
                ("programme", "dishwasher", {**on_a_plug, "duration_minutes": 60, "energy_kwh": 2, "hold": True}),
                ("flexible", "pump", {"switch": "switch.pump_plug", "daily_amount": 3}),
                ("battery", "battery", FORMS["battery"]),
                ("solar", "solar", FORMS["solar"]),
                ("car", "car", FORMS["car"]),
            ):
                await client.add_appliance(entry_id, kind, {"name": name, **form})
                await client.wait_for_entity(f"sensor.{name}_status")
            await client.act("number.set_value", entity_id="number.battery_target", value=100)
            await client.act("time.set_value", entity_id="time.battery_target_time", time="14:00")
            await client.act("input_boolean.turn_on", entity_id=PLUGGED_IN)
            dishwasher.press_start()

            await goes_on_until(
                lambda: pump.on and not dishwasher.on and home.car.watts == 11_040 and home.battery.watts == 4000
            )
            assert (await client.state("sensor.dishwasher_next_start"))["state"] == "2026-06-14T12:00:00+00:00"
            assert float((await client.state(EXPORT_LIMIT))["state"]) == 0

            await client.act("input_boolean.turn_on", entity_id=SAUNA)
            await goes_on_until(lambda: home.grid_watts > 14_000)
            await goes_on_until(lambda: home.grid_watts <= 14_000)
            assert (0 < home.battery.watts < 4000, home.car.watts, pump.on) == (True, 11_040, True)
            assert (await client.state(INVERTER_MODE))["state"] == "charge"
        finally:
            await instance.stop()

    restored = json.loads((instance.folder / ".storage" / "core.restore_state").read_text())["data"]
    left = {each["state"]["entity_id"]: each["state"]["state"] for each in restored}
    assert (left[INVERTER_MODE], float(left[EXPORT_LIMIT]), dishwasher.on) == ("auto", 10_000, False)
    assert complaints(instance) == []
