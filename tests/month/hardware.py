"""The home's devices as they really are. They go on while Home Assistant is down."""

from dataclasses import dataclass

from peakless.demo import premises
from peakless.demo.house import Motor, machine
from peakless.demo.premises import Premises
from tests.integration.hardware import Plug

from .clock import BERLIN, NO_TIME

MODE, SET_POWER = "select.inverter_mode", "number.inverter_power"
CHARGER, CURRENT, EXPORT_LIMIT = "switch.charger", "number.charger_current", "number.export_limit"
DEHUMIDIFIER, WASHER_START = "switch.dehumidifier_relay", "button.washer_start"
CONTROLS = {
    "battery": (MODE, SET_POWER),
    "car": (CHARGER, CURRENT),
    "solar": (EXPORT_LIMIT,),
    "dehumidifier": (DEHUMIDIFIER,),
    "washer": (WASHER_START,),
}
"""Of the devices that are not on a Kasa plug."""
METER, PLUGGED_IN = premises.METER, "binary_sensor.car_plugged_in"
BATTERY_LEVEL, BATTERY_POWER = "sensor.inverter_battery_level", "sensor.inverter_battery_power"
SOLAR_POWER, TEMPERATURE = "sensor.inverter_solar_power", "sensor.tank_temperature"
CAR_LEVEL, CAR_POWER = "sensor.car_level", "sensor.charger_power"
WASHER_POWER, OVEN_POWER = "sensor.washer_power", "sensor.oven_power"
NO_LIMIT_WATTS, PUMP_WATTS, DEHUMIDIFIER_WATTS = 10_000, 800, 600


@dataclass(frozen=True)
class Command:
    """One that has reached the hardware."""

    device: str
    entity_id: str
    value: object


class Kasa(Plug):
    def __init__(self, hardware, device, load, *, on):
        super().__init__(device, load, on=on)
        self.device, self.sensor, self._hardware = device, self.entities["power_sensor"], hardware
        self._clock = hardware.clock.timestamp
        self.false_watts = None

    @property
    def shows(self):
        """All that a poll would find."""
        watts = self.watts() if self.false_watts is None else self.false_watts
        return (self.on, watts) if self.is_reachable else None

    def switch(self, *, on):
        super().switch(on=on)
        del self.switched[:-1], self.commands[:]
        self._hardware.has_moved = True

    def _answer(self, call, arguments):
        if call == "system.set_relay_state":
            command = Command(self.device, self.entity_id, bool(arguments["state"]))
            return super()._answer(call, arguments) if self._hardware.takes(command) else {}
        answer = super()._answer(call, arguments)
        if call == "emeter.get_realtime" and self.false_watts is not None:
            answer["power_mw"] = 1000 * self.false_watts
        return answer


class Hardware(Premises):
    """`lapses_after` is the time for which the battery's inverter keeps a mode, if that is not for ever."""

    def __init__(self, clock, lapses_after):
        super().__init__(zone=BERLIN)
        self.clock, self.lapses_after = clock, lapses_after
        self.dishwasher = machine((5, 150), (15, 2000), (25, 60), (10, 3), (15, 1800), (5, 40))
        self.washer = machine((20, 2000), (15, 3), (30, 300))
        self.plugs = {
            "dishwasher": Kasa(self, "dishwasher", self.dishwasher, on=True),
            "pump": Kasa(self, "pump", Motor(PUMP_WATTS), on=False),
            "tank": Kasa(self, "tank", self.tank, on=True),
        }
        self.settings = {MODE: "auto", SET_POWER: 0, EXPORT_LIMIT: NO_LIMIT_WATTS}
        self.settings |= {CHARGER: True, CURRENT: 16, DEHUMIDIFIER: False}
        self.is_plugged_in, self.is_sauna_on, self.clouds, self.oven_watts = False, False, 0, 0
        self.away, self.deaf = set(), set()
        """The devices that cannot be reached, and those that only say that they obey."""
        self.is_connected, self.has_moved, self.has_lost_a_start = True, False, False
        self.listeners = []
        """They hear of each command before it has any effect."""
        self._washer_watts, self._mode_set_at, self._followed_at = 0.0, clock.now, clock.now

    def takes(self, command):
        """Tell whether a command gets here. None does from a server that has lost its power."""
        self.follow()
        for listener in [*self.listeners]:
            if self.is_connected:
                listener(command)
        self.has_moved = True
        return self.is_connected

    def tell(self, device, entity_id, value):
        if not self.takes(Command(device, entity_id, value)) or device in self.deaf:
            self.has_lost_a_start |= entity_id == WASHER_START
            return
        if entity_id == WASHER_START:
            self.washer.start()
        else:
            self.settings[entity_id] = value
        if entity_id == MODE:
            self._mode_set_at = self.clock.now

    def follow(self):
        """Catch up with the clock, and answer to the settings."""
        now, settings = self.clock.now, self.settings
        seconds, self._followed_at = (now - self._followed_at).total_seconds(), now
        if NO_TIME < self.lapses_after <= now - self._mode_set_at:
            settings[MODE] = "auto"
        self._washer_watts = self.washer.run(seconds, powered=True)
        watts = sum(plug.watts() for plug in self.plugs.values()) + self._washer_watts + self.oven_watts
        controls = {
            premises.INVERTER_MODE: settings[MODE],
            premises.INVERTER_POWER: settings[SET_POWER],
            premises.CHARGER: "on" if settings[CHARGER] else "off",
            premises.CHARGER_CURRENT: settings[CURRENT],
            premises.EXPORT_LIMIT: settings[EXPORT_LIMIT],
            premises.PLUGGED_IN: "on" if self.is_plugged_in else "off",
            premises.SAUNA: "on" if self.is_sauna_on else "off",
            premises.CLOUDS: self.clouds,
        }
        self.advance(now, controls, watts + DEHUMIDIFIER_WATTS * settings[DEHUMIDIFIER])

    def readings(self):
        """Return the true state and attributes of each sensor that is not a plug's."""
        states = {key: (each["state"], each["attributes"]) for key, each in self.sensors().items()}
        _, watts = states[SOLAR_POWER]
        return states | {
            # In whole watts, two long steps could show the same, which looks like a meter that has frozen.
            METER: (round(self.grid_watts + self._noise.uniform(-2, 2), 3), watts),
            WASHER_POWER: (self._washer_watts, watts),
            OVEN_POWER: (self.oven_watts, watts),
            PLUGGED_IN: ("on" if self.is_plugged_in else "off", {"device_class": "plug"}),
        }
