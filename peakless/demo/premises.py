"""The twins behind one grid meter, as Home Assistant sees them: helpers for their controls, and sensors."""

import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, time, tzinfo
from typing import Any, ClassVar

from solver_core.model import HOUR
from solver_core.model.clock import DAY, on_day
from solver_core.plant import VOLTS, by_phase

from .twins import MODES, DemoBattery, DemoCar, DemoPanels, DemoTank, local_hour
from .watts import to_watts

INVERTER_MODE, INVERTER_POWER = "input_select.inverter_mode", "input_number.inverter_power"
CHARGER, CHARGER_CURRENT = "input_boolean.charger", "input_number.charger_current"
EXPORT_LIMIT = "input_number.export_limit"
PLUGGED_IN, SAUNA, CLOUDS = "input_boolean.car_plugged_in", "input_boolean.sauna", "input_number.clouds"
HOUSE_CONTROLS = (CHARGER, CHARGER_CURRENT, PLUGGED_IN, SAUNA, CLOUDS)
CONTROLS = (INVERTER_MODE, INVERTER_POWER, EXPORT_LIMIT, *HOUSE_CONTROLS)
METER, FORECAST = "sensor.grid_power", "sensor.solar_forecast"
PHASE_METERS = ("sensor.current_l1", "sensor.current_l2", "sensor.current_l3")
SAUNA_WATTS = 6000
TAP_WATTS, TAP_HOURS = 2100, ((6.5, 7.5), (19, 20))
"""The heat that leaves the tank while hot water is used, and the hours of the day between which it is."""


def _number(name: str, high: float, unit: str, initial: float, low: float = 0) -> dict[str, Any]:
    return {"name": name, "min": low, "max": high, "unit_of_measurement": unit, "initial": initial, "mode": "box"}


HELPERS: dict[str, dict[str, Any]] = {
    "input_select": {"inverter_mode": {"name": "Inverter mode", "options": list(MODES)}},
    "input_number": {
        "inverter_power": _number("Inverter power", 10_000, "W", 0),
        "charger_current": _number("Charger current", 32, "A", 16, low=6),
        "export_limit": _number("Export limit", 10_000, "W", 10_000),
        "clouds": _number("Clouds", 100, "%", 0),
    },
    "input_boolean": {
        "charger": {"name": "Charger"},
        "car_plugged_in": {"name": "Car plugged in"},
        "sauna": {"name": "Sauna"},
    },
}


def mode_actions(mode: str) -> list[dict[str, Any]]:
    """Return the actions that put the twin's inverter in a mode."""
    power = {
        "action": "input_number.set_value",
        "target": {"entity_id": INVERTER_POWER},
        "data": {"value": "{{ power_w }}"},
    }
    select = {"action": "input_select.select_option", "target": {"entity_id": INVERTER_MODE}, "data": {"option": mode}}
    return [power, select] if mode in ("charge", "discharge") else [select]


FORMS: dict[str, dict[str, Any]] = {
    "battery": {
        "level_sensor": "sensor.inverter_battery_level",
        "power_sensor": "sensor.inverter_battery_power",
        "capacity_kwh": 10,
        "power_kw": 4,
        "modes": {mode: mode_actions(mode) for mode in MODES},
        "advanced": {"phase": "all"},
    },
    "car": {
        "switch": CHARGER,
        "dial": CHARGER_CURRENT,
        "phase": "all",
        "plugged_in": PLUGGED_IN,
        "level_sensor": "sensor.car_level",
        **dict.fromkeys(("mon", "tue", "wed", "thu", "fri", "sat", "sun"), "07:00:00"),
        "advanced": {"power_sensor": "sensor.charger_power"},
    },
    "hot_water": {"level_sensor": "sensor.tank_temperature", "also_ready_at": "19:00:00"},
    "solar": {
        "power_kw": 6,
        "power_sensor": "sensor.inverter_solar_power",
        "forecast_sensors": [FORECAST],
        "curtailment": {"dial": EXPORT_LIMIT},
    },
}
"""The answers to Peakless's forms, by kind of device."""


@dataclass(kw_only=True)
class Premises:
    """The demo house's hardware and its wiring.

    The plugs, the base load and a single-phase car are on phase 1. Everything else is on all three.
    """

    controls: ClassVar[tuple[str, ...]] = CONTROLS
    """The helpers that it answers to."""

    zone: tzinfo
    battery: DemoBattery = field(default_factory=DemoBattery)
    car: DemoCar = field(default_factory=DemoCar)
    tank: DemoTank = field(default_factory=DemoTank)
    panels: DemoPanels = field(default_factory=DemoPanels)
    base_watts: float = 300
    noise_watts: float = 20
    grid_watts: float = 0.0
    phase_watts: tuple[float, ...] = (0.0, 0.0, 0.0)
    _at: datetime | None = None
    _noise: random.Random = field(default_factory=lambda: random.Random(0))

    def advance(self, now: datetime, controls: Mapping[str, str], plugs_watts: float) -> None:
        """Let time pass at the powers so far, and then answer to the controls, which are states by entity id.

        The tank is behind a switch, so its time passes with whoever counts its power into `plugs_watts`.
        """
        hours = max((now - (self._at or now)) / HOUR, 0)
        self._at = now
        self.battery.advance(hours)
        self.car.advance(hours)

        hour = local_hour(now, self.zone)
        is_tap_open = any(start <= hour < end for start, end in TAP_HOURS)
        self.tank.tap_watts = TAP_WATTS if is_tap_open else 0
        may_charge = controls[CHARGER] == "on" and controls[PLUGGED_IN] == "on"
        self.car.answer(float(controls[CHARGER_CURRENT]) if may_charge else 0.0)

        single_phase_watts = self.base_watts + self._noise.uniform(-1, 1) * self.noise_watts + plugs_watts
        home_watts = single_phase_watts + self.car.watts
        if self.car.phases == 1:
            single_phase_watts += self.car.watts
        if controls[SAUNA] == "on":
            home_watts += SAUNA_WATTS

        sun_watts = self.panels.clear_sky(now, self.zone) * (1 - float(controls[CLOUDS]) / 100)
        self._run_inverter(now, controls, home_watts, sun_watts)
        grid_kw = home_watts / 1000 + self.battery.kw + self.panels.kw
        self.grid_watts = to_watts(grid_kw)
        self.phase_watts = tuple(map(to_watts, by_phase(grid_kw, single_phase_watts / 1000)))

    def _run_inverter(self, _now: datetime, controls: Mapping[str, str], home_watts: float, sun_watts: float) -> None:
        self.battery.answer(controls[INVERTER_MODE], float(controls[INVERTER_POWER]), home_watts - sun_watts)
        self.panels.answer(sun_watts, home_watts + self.battery.watts, float(controls[EXPORT_LIMIT]))

    def states(self, now: datetime) -> dict[str, dict[str, Any]]:
        """Return the states of all its sensors, which no integration provides."""
        return self.sensors() | {FORECAST: self.forecast(now)} | self.meter()

    def meter(self) -> dict[str, dict[str, Any]]:
        """Return the meter's states. Like many, it gives the phases' currents without a sign."""
        phases = zip(PHASE_METERS, self.phase_watts, strict=True)
        currents = {sensor: _state(round(abs(watts) / VOLTS, 2), "A", "current") for sensor, watts in phases}
        return {**currents, METER: _state(round(self.grid_watts + self._noise.uniform(-2, 2)), "W", "power")}

    def sensors(self) -> dict[str, dict[str, Any]]:
        """Return the devices' states."""
        return {
            "sensor.inverter_battery_level": _state(round(self.battery.level, 1), "%", "battery"),
            "sensor.inverter_battery_power": _state(round(-self.battery.watts), "W", "power"),
            "sensor.inverter_solar_power": _state(round(-self.panels.watts), "W", "power"),
            "sensor.car_level": _state(int(self.car.level), "%", "battery"),
            "sensor.charger_power": _state(round(self.car.kw, 2), "kW", "power"),
            "sensor.tank_temperature": _state(round(self.tank.temperature, 1), "°C", "temperature"),
        }

    def forecast(self, now: datetime) -> dict[str, Any]:
        """Return the state of a sensor that expects a clear sky today and tomorrow."""
        midnight = on_day(now.astimezone(self.zone).date(), time(), self.zone)
        hours = (midnight + index * HOUR for index in range(2 * DAY // HOUR))
        wh = {hour.isoformat(): round(self.panels.clear_sky(hour + HOUR / 2, self.zone)) for hour in hours}
        return {"state": sum(wh.values()) / 2000, "attributes": {"unit_of_measurement": "kWh", "wh_period": wh}}


def _state(value: float, unit: str, device_class: str) -> dict[str, Any]:
    return {
        "state": value,
        "attributes": {"unit_of_measurement": unit, "device_class": device_class, "state_class": "measurement"},
    }
