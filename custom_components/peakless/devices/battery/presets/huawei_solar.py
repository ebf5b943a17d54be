"""Huawei inverters, through the custom integration Huawei Solar."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import AnyDeviceEntry

from .base import InverterSite, Preset, ScriptStep, set_number, shows, template, when, within

CHARGE = "huawei_solar.forcible_charge"
DISCHARGE = "huawei_solar.forcible_discharge"
STOP = "huawei_solar.stop_forcible_charge"
CHARGE_LIMIT = "number.storage_maximum_charging_power"
LEVEL = "sensor.storage_state_of_capacity"
# Long, since each renewal writes four registers that may be stored.
EXPIRY_MINUTES = 120
READ_BACK_SECONDS = 15


def preset(hass: HomeAssistant, device: AnyDeviceEntry) -> Preset:
    """Force the battery for a time, and hold it with a power limit of 0 W."""
    site = InverterSite(hass, device, "*_{}", inverter="sensor.day_active_power_peak", battery=CHARGE_LIMIT)
    charge, discharge = site.need(CHARGE_LIMIT, "number.storage_maximum_discharging_power")
    site.need_actions(CHARGE, DISCHARGE, STOP)
    # The actions take neither the inverter nor one battery, but the device for all its batteries.
    batteries = site.device_of(LEVEL)
    stop = {"action": STOP, "data": {"device_id": batteries}}

    def limit(number: str, watts: str | float) -> ScriptStep:
        # The entity shows a write only with its next poll, and the next mode decides by what it shows.
        step = set_number(number, watts)
        step["then"].append(
            {"wait_template": template(shows(number, watts)), "timeout": {"seconds": READ_BACK_SECONDS}}
        )
        return step

    def restore(number: str) -> ScriptStep:
        # A limit of 0 W is a hold that something left behind.
        return limit(number, f"({site.own(number)} | float or state_attr('{number}', 'max'))")

    def hold(number: str, other: str) -> list[ScriptStep]:
        # Both limits are restored before anything is forced, so at 0 W there is nothing to stop.
        return [when(f"not ({shows(number, 0)})", stop), limit(number, 0), restore(other)]

    def force(action: str, number: str) -> list[ScriptStep]:
        power = template(f"{within(number, 'power_w')} | int")
        data = {"device_id": batteries, "power": power, "duration": "{{ duration_s // 60 }}"}
        return [restore(charge), restore(discharge), {"action": action, "data": data}]

    return Preset(
        actions={
            "auto": [stop, restore(charge), restore(discharge)],
            "no_discharge": hold(discharge, charge),
            "charge": force(CHARGE, charge),
            "no_charge": hold(charge, discharge),
            "discharge": force(DISCHARGE, discharge),
        },
        sets_power=True,
        expiry_minutes=EXPIRY_MINUTES,
        renewal_is_stored=True,
        level_sensor=site.find(LEVEL),
        power_sensor=site.find("sensor.storage_charge_discharge_power"),
        power_is_charge=True,
    )
