"""The hardware that Peakless finds by itself: a SolarEdge inverter, a Bosch dishwasher, and a solar forecast.

Home Assistant's own integrations talk to them on loopback.
"""

import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, ClassVar

from aiohttp import web

from .bosch import BoschDishwasher
from .client import Client
from .forecast_solar import estimates
from .home_connect import HomeConnectCloud
from .instance import Instance
from .modbus import UNIT_ID, serving_registers
from .premises import HELPERS, HOUSE_CONTROLS, METER, Premises
from .solaredge import SolarEdgeInverter

INVERTER = "solaredge_se10k"
BATTERY_LEVEL, BATTERY_POWER = "sensor.battery_1_state_of_energy", "sensor.battery_1_dc_power"
LOAD_BUTTON, START_BUTTON = "input_button.load_bosch_dishwasher", "input_button.start_bosch_dishwasher"
REMOTE_START = "binary_sensor.bosch_dishwasher_remote_start"


@dataclass(kw_only=True)
class SolarEdgePremises(Premises):
    """The demo house with a real brand of inverter, in the place of the helpers that stand for one."""

    controls: ClassVar[tuple[str, ...]] = HOUSE_CONTROLS
    inverter: SolarEdgeInverter = field(init=False)

    def __post_init__(self) -> None:
        self.inverter = SolarEdgeInverter(self.battery, self.panels)

    def states(self, _now: datetime) -> dict[str, dict[str, Any]]:
        """Leave the inverter and the forecast to their integrations."""
        sensors = {name: state for name, state in self.sensors().items() if not name.startswith("sensor.inverter_")}
        return sensors | self.meter()

    def _run_inverter(self, now: datetime, _controls: Mapping[str, str], home_watts: float, sun_watts: float) -> None:
        self.inverter.run(now, home_watts, sun_watts)


def house_helpers() -> dict[str, Any]:
    """Return the configuration of the helpers that `SolarEdgePremises` reads."""
    helpers: dict[str, Any] = {}
    for control in SolarEdgePremises.controls:
        domain, name = control.split(".")
        helpers.setdefault(domain, {})[name] = HELPERS[domain][name]
    return helpers


class BrandHardware:
    """Serves the inverter's registers and the two clouds, and sets their integrations up."""

    def __init__(self, premises: SolarEdgePremises, clock: Callable[[], float] = time.time) -> None:
        self.dishwasher = BoschDishwasher(clock)
        self.cloud = HomeConnectCloud(self.dishwasher)
        self.premises, self._clock = premises, clock
        self._modbus_port = 0

    @asynccontextmanager
    async def serving(self, instance: Instance) -> AsyncIterator[None]:
        """Listen on free ports, for an instance that has been prepared and has not yet started."""
        premises, app = self.premises, web.Application()
        app.add_subapp("/api", self.cloud.application())
        app.add_routes([estimates(premises.panels, premises.zone, self._clock)])
        runner = web.AppRunner(app, access_log=None, handler_cancellation=True, shutdown_timeout=1)
        async with AsyncExitStack() as stack:
            await runner.setup()
            stack.push_async_callback(runner.cleanup)
            await web.TCPSite(runner, "127.0.0.1", 0).start()
            instance.cloud_url = f"http://127.0.0.1:{runner.addresses[0][1]}"
            self.cloud.sign_in(instance)
            modbus = serving_registers(premises.inverter.registers, premises.inverter.note_write)
            self._modbus_port = await stack.enter_async_context(modbus)
            yield

    async def add_integrations(self, client: Client) -> None:
        """Add the inverter and the forecast, and fill in the Energy dashboard, as their owner did long ago."""
        address = {"host": "127.0.0.1", "port": self._modbus_port, "more_options": {"unit_id": UNIT_ID}}
        await client.add_integration("solaredge_modbus", {"next_step_id": "tcp"}, address)
        plane = {"declination": 35, "azimuth": 180, "modules_power": self.premises.panels.peak_watts}
        forecast = await client.add_integration("forecast_solar", {"location": "home"}, plane)
        grid = {
            "type": "grid",
            "stat_energy_from": "sensor.meter_1_energy_imported",
            "stat_energy_to": "sensor.meter_1_energy_exported",
            "power_config": {"stat_rate": METER},
        }
        solar = {
            "type": "solar",
            "stat_energy_from": f"sensor.{INVERTER}_energy",
            "config_entry_solar_forecast": [forecast],
        }
        await client.command("energy/save_prefs", energy_sources=[grid, solar])
        for entity_id in (BATTERY_LEVEL, REMOTE_START):
            await client.wait_for_entity(entity_id)
