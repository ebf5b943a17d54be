"""Kasa plugs with the faults that real ones have."""

import asyncio
import time
from dataclasses import dataclass

from peakless.demo.house import Machine
from peakless.demo.kasa_plug import KasaPlug

WATTS = {"unit_of_measurement": "W", "device_class": "power"}


class Forgetful(Machine):
    """Loses its programme in a power cut, and then draws 1 W."""

    def run(self, seconds, *, powered):
        if not powered:
            self._played = self._ends[-1]
        watts = super().run(seconds, powered=powered)
        return watts if self.is_running else 1.0 * powered


@dataclass
class Boiler:
    """Heats until its own thermostat opens, and cools as water is used."""

    watts: float
    lacks_wh: float
    use_watts: float = 170
    restarts_at_wh: float = 300
    is_heating: bool = True

    def run(self, seconds, *, powered):
        self.lacks_wh += (self.use_watts - self.watts * (powered and self.is_heating)) * seconds / 3600
        self.is_heating = self.lacks_wh > (0 if self.is_heating else self.restarts_at_wh)
        return self.watts * (powered and self.is_heating)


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
