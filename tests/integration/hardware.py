"""Kasa plugs with the faults that real ones have."""

import asyncio
import time

from peakless.demo.house import Machine
from peakless.demo.kasa_plug import KasaPlug
from peakless.demo.twins import DemoTank

WATTS = {"unit_of_measurement": "W", "device_class": "power"}


class Forgetful(Machine):
    """Loses its programme in a power cut, and then draws 1 W."""

    def __init__(self, phases):
        super().__init__(phases, standby_watts=1)

    def run(self, seconds, *, powered):
        if not powered:
            self.abort()
        return super().run(seconds, powered=powered)


class Boiler(DemoTank):
    """A tank in steady use, which lacks some heat. Its thermostat opens when it lacks none, and closes again later."""

    def __init__(self, watts, lacks_wh, use_watts=170, restarts_at_wh=300):
        super().__init__()
        self.heater_watts, self.tap_watts, self.loss_kw_per_kelvin = watts, use_watts, 0
        self.hysteresis = restarts_at_wh / 1000 / self.kwh_per_kelvin
        self.temperature = self.thermostat - lacks_wh / 1000 / self.kwh_per_kelvin


class Plug(KasaPlug):
    def __init__(self, name, load, *, on):
        super().__init__(f"{name} plug", load, on=on, clock=lambda: time.time())  # noqa: PLW0108 - it is frozen later
        slug = name.lower().replace(" ", "_")
        self.entity_id = f"switch.{slug}_plug"
        self.entities = {"switch": self.entity_id, "power_sensor": f"sensor.{slug}_plug_current_consumption"}
        self.commands = []
        self.is_reachable, self.is_deaf, self.lag_seconds = True, False, 0

    def drop_out(self):
        self.is_reachable = False
        for connection in self._connections:
            connection.close()

    async def _serve(self, reader, writer):
        if self.is_reachable:
            await super()._serve(reader, writer)
        writer.close()

    def _answer(self, call, arguments):
        if call != "system.set_relay_state":
            return super()._answer(call, arguments)
        on = bool(arguments["state"])
        self.commands.append(on)
        if self.lag_seconds:
            asyncio.get_running_loop().call_later(self.lag_seconds, lambda: self.switch(on=on))
        elif not self.is_deaf:
            self.switch(on=on)
        return {}
