"""Tesla Powerwalls, through Teslemetry's timed dispatch."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import AnyDeviceEntry

from .base import InverterSite, Preset, ScriptStep, read_watts, template, when

DISPATCH = "teslemetry.dispatch_battery_power"
RESUME = "teslemetry.resume_battery_operation"
RESERVE = "number.backup_reserve_percent"
MOST_W = 100_000
EXPIRY_MINUTES = 20


def preset(hass: HomeAssistant, device: AnyDeviceEntry) -> Preset:
    """Dispatch a power, which is positive for discharging. No setting is changed."""
    site = InverterSite(hass, device, "*-{}", inverter="sensor.solar_power", battery=RESERVE)
    site.need_actions(DISPATCH, RESUME)
    device_id = site.device_of(RESERVE)
    resume = {"action": RESUME, "data": {"device_id": device_id}}

    def dispatch(watts: str) -> ScriptStep:
        power = template(f"clamp({watts}, {-MOST_W}, {MOST_W}) | int")
        return {"action": DISPATCH, "data": {"device_id": device_id, "power": power, "duration": "{{ duration_s }}"}}

    def hold_unless(more: str | None, less: str | None) -> ScriptStep:
        # 0 W stops both directions, so each renewal lets go if the battery would move in the one that is allowed.
        if more is None or less is None:
            return dispatch("0")
        allowed = f"has_value('{more}') and has_value('{less}') and {read_watts(more)} > {read_watts(less)}"
        return when(allowed, resume) | {"else": [dispatch("0")]}

    solar, load = site.find("sensor.solar_power"), site.find("sensor.load_power")
    return Preset(
        actions={
            "auto": [resume],
            "no_discharge": [hold_unless(solar, load)],
            "charge": [dispatch("-power_w")],
            "no_charge": [hold_unless(load, solar)],
            "discharge": [dispatch("power_w")],
        },
        sets_power=True,
        expiry_minutes=EXPIRY_MINUTES,
        daily_writes=96,
        level_sensor=site.find("sensor.percentage_charged"),
        power_sensor=site.find("sensor.battery_power"),
    )
