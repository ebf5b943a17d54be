"""What the household types into the forms. Part of it goes by the seed."""

from dataclasses import dataclass
from datetime import time, timedelta

from homeassistant.config_entries import SOURCE_USER
from homeassistant.const import WEEKDAYS

from peakless.demo.premises import FORECAST, MODES

from . import hardware as hw
from .clock import HOUR, MINUTE, NO_TIME
from .prices import FEE, SENSOR

DISHES_BY, WASHING_BY, DEPARTURE, CAR_TARGET = time(7), time(18), time(7, 30), 80
TANK_READY_AT, TANK_READY, TANK_LOWEST = (time(6, 30), time(19)), 50, 35
WINDOWS = {"pump": (time(22), time(6), 3 * HOUR), "dehumidifier": (time(20), time(20), 2 * HOUR)}
"""When each opens and closes, and what is needed in it."""
OVERRIDE = HOUR
SWITCHED = ("dishwasher", "washer", "pump", "dehumidifier", "tank", "car", "battery", "solar")


@dataclass(frozen=True, kw_only=True)
class Settings:
    method: str
    limit_kw: int
    has_peak_charge: bool
    daily_writes: int
    lapses_after: timedelta
    reserve: int
    sells: bool
    spares_car: bool
    car_uses_sun: bool
    market_interval: timedelta

    @classmethod
    def drawn(cls, rng, method):
        return cls(
            method=method,
            limit_kw=rng.choice([14, 17, 22]),
            has_peak_charge=rng.random() < 0.25,
            daily_writes=rng.choice([6, 10, 18]),
            lapses_after=rng.choice([NO_TIME, NO_TIME, HOUR]),
            reserve=rng.choice([0, 0, 20]),
            sells=rng.random() < 0.5,
            spares_car=rng.random() < 0.3,
            car_uses_sun=rng.random() < 0.5,
            market_interval=15 * MINUTE if rng.random() < 0.125 else HOUR,
        )

    def options(self):
        capacity = (
            {"peak_rule": "quarter_hour", "peak_price_per_kw": 3, "peak_free_kw": 8} if self.has_peak_charge else {}
        )
        return {
            "meter": hw.METER,
            "import_limit_kw": self.limit_kw,
            "capacity": capacity,
            "advanced": {"method": self.method},
        }

    def devices(self, plugs):
        """Return each one's kind and answers, by name."""
        opens, closes, need = WINDOWS["pump"]
        pump = {"power_kw": hw.PUMP_WATTS / 1000, "daily_amount": need / HOUR, "earliest": opens, "finish_by": closes}
        _, closes, need = WINDOWS["dehumidifier"]
        dehumidifier = {"switch": hw.DEHUMIDIFIER, "power_kw": hw.DEHUMIDIFIER_WATTS / 1000}
        dehumidifier |= {"daily_amount": need / HOUR, "advanced": {"finish_by": closes}}
        washer = {"power_sensor": hw.WASHER_POWER, "duration_minutes": 65, "finish_by": WASHING_BY}
        washer["advanced"] = {"start_action": [_action("button.press", hw.WASHER_START)]}
        dishwasher = {"hold": True, "duration_minutes": 75, "finish_by": DISHES_BY}
        tank = {"switch": plugs["tank"].entity_id, "level_sensor": hw.TEMPERATURE, "also_ready_at": TANK_READY_AT[1]}
        car = {"switch": hw.CHARGER, "dial": hw.CURRENT, "plugged_in": hw.PLUGGED_IN, "level_sensor": hw.CAR_LEVEL}
        car["phase"] = "all"
        car["advanced"] = {"power_sensor": hw.CAR_POWER, "uses_sun": self.car_uses_sun}
        solar = {"power_kw": 6, "power_sensor": hw.SOLAR_POWER, "forecast_sensors": [FORECAST]}
        solar["curtailment"] = {"dial": hw.EXPORT_LIMIT, "daily_writes": self.daily_writes}
        return {
            "Dishwasher": ("programme", plugs["dishwasher"].entities | dishwasher),
            "Washer": ("programme", washer),
            "Pump": ("flexible", plugs["pump"].entities | pump),
            "Dehumidifier": ("surplus", dehumidifier),
            "Oven": ("watched", {"power_sensor": hw.OVEN_POWER}),
            "Tank": ("hot_water", tank | {"mixing_valve": True}),
            "Car": ("car", car | dict.fromkeys(WEEKDAYS, DEPARTURE)),
            "Battery": ("battery", self._battery()),
            "Solar": ("solar", solar),
        }

    def _battery(self):
        power = _action("number.set_value", hw.SET_POWER, value="{{ power_w }}")
        modes = {
            mode: [power] * (mode in ("charge", "discharge")) + [_action("select.select_option", hw.MODE, option=mode)]
            for mode in MODES
        }
        return {
            "level_sensor": hw.BATTERY_LEVEL,
            "power_sensor": hw.BATTERY_POWER,
            "power_kw": 4,
            "selling": self.sells,
            "spare_cars": self.spares_car,
            "modes": modes | {"daily_writes": self.daily_writes, "expiry_minutes": self.lapses_after / MINUTE},
            "advanced": {"reserve": self.reserve, "phase": "all"},
        }


def _action(action, entity_id, **data):
    return {"action": action, "target": {"entity_id": entity_id}, "data": data}


def _typed(answers):
    return {
        key: _typed(each) if isinstance(each, dict) else each.isoformat() if isinstance(each, time) else each
        for key, each in answers.items()
    }


async def set_up(world):
    """Add the plugs, Peakless, its devices and the community, each through its form."""
    hass, plugs, user = world.server.hass, world.hardware.plugs, {"source": SOURCE_USER}
    entries = hass.config_entries

    async def answer(flows, first, *answers):
        step = await first
        for each in answers:
            step = await flows.async_configure(step["flow_id"], _typed(each))
        assert step["type"] == "create_entry", step
        await hass.async_block_till_done()
        return step

    for plug in plugs.values():
        step = await answer(entries.flow, entries.flow.async_init("tplink", context=user), {"host": plug.address})
        entries.async_update_entry(step["result"], pref_disable_polling=True)
    tariff = {"entities": [SENSOR], "meter": hw.METER, "feed_in_follows_price": True, "fee_per_kwh": FEE}
    tariff |= {"vat_percent": 0, "export": {"included_per_kwh": 0, "included_vat_percent": 0}}
    await answer(entries.flow, entries.flow.async_init("peakless", context=user), {"next_step_id": "sensor"}, tariff)
    entry_id = world.server.entry.entry_id
    await answer(entries.options, entries.options.async_init(entry_id), world.settings.options())
    forms = [(kind, {"name": name, **answers}) for name, (kind, answers) in world.settings.devices(plugs).items()]
    forms.append(("community", {"url": world.street.url, "code": world.street.invite("Us"), "kept_per_kwh": 0.05}))
    for kind, answers in forms:
        await answer(entries.subentries, entries.subentries.async_init((entry_id, kind), context=user), answers)
