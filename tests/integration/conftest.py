import logging
from unittest.mock import patch

import kasa
import pytest

# Without an import from it, Home Assistant finds the test plugin's own custom_components.
from custom_components.peakless.solver_core.planning import planner
from peakless.demo.house import Motor, machine
from tests.solves import shared_solves

from .clock import quick_freezegun
from .house import House, at
from .profiled import install, ship  # noqa: F401
from .repairing import answer_step, open_repair
from .site import Site


@pytest.fixture(autouse=True, scope="package")
def _quick_clock():
    with quick_freezegun():
        yield


@pytest.fixture
async def house(hass, freezer, hass_storage, enable_custom_integrations, socket_enabled, caplog):
    """A home in Berlin at 22:00, in which Peakless is not set up yet."""
    freezer.move_to(at("22:00"))
    hass.loop.set_debug(False)  # It would take each move of the clock for a slow callback.
    caplog.set_level(logging.INFO)
    await hass.config.async_update(time_zone="Europe/Berlin", currency="EUR")
    house = House(hass, freezer, hass_storage)
    logging.getLogger("sqlalchemy.engine").setLevel(logging.WARNING)
    with (
        patch.object(hass.loop, "run_in_executor", house.run_in_executor),
        # The simulated plugs do not answer over UDP, and nothing may be broadcast.
        patch("kasa.Discover.discover", return_value={}),
        patch("kasa.Discover.discover_single", side_effect=kasa.TimeoutError),
        # The next solve comes within milliseconds here, and would ask the kernel for the same memory again.
        patch("custom_components.peakless.compat.solving._TRIM", None),
        shared_solves(planner),
    ):
        async with house.plugs:
            yield house
            for entry in hass.config_entries.async_entries():
                await house.do(hass.config_entries.async_unload(entry.entry_id))


@pytest.fixture
async def site(house):
    """A grid meter, and the twins of a battery, a car, a tank and panels."""
    site = Site(house)
    await site.start()
    return site


@pytest.fixture
async def dishwasher(house):
    """The plug of an idle dishwasher that Peakless may hold. It takes an hour, and is cheapest from 02:00."""
    plug = await house.plug("Dishwasher", machine((20, 2000), (40, 500)))
    await house.set_up()
    await house.add("programme", "Dishwasher", **plug.entities, duration_minutes=60, hold=True)
    return plug


@pytest.fixture
async def held(house, dishwasher):
    """The same, after its owner has started it and Peakless has cut the power."""
    dishwasher.press_start()
    await house.wait(minutes=1)
    assert (house.status("dishwasher"), dishwasher.on) == ("waiting", False)
    return dishwasher


@pytest.fixture
def repair(house):
    """Confirm a repair, as its owner does in the settings."""

    async def confirm(kind):
        await answer_step(house, await open_repair(house, kind), {})

    return confirm


@pytest.fixture
async def pump(house):
    """The plug of a 1 kW pump that needs two hours between 22:00 and 06:00, and is cheapest from 02:00."""
    plug = await house.plug("Pump", Motor(1000), on=False)
    if not house.hass.config_entries.async_entries("peakless"):
        await house.set_up()
    await house.add("flexible", "Pump", **plug.entities, daily_amount=2, earliest="22:00", finish_by="06:00")
    return plug


@pytest.fixture
async def preview(house, hass_ws_client):
    """Ask for a form's preview over the websocket, as the frontend does whenever a value changes."""
    client = await hass_ws_client(house.hass)

    async def show(flow_id, draft):
        message = {"type": "peakless/start_preview", "flow_type": "config_flow"}
        await client.send_json_auto_id({**message, "flow_id": flow_id, "user_input": draft})
        result = await client.receive_json()
        return (await client.receive_json())["event"] if result["success"] else result["error"]

    return show
