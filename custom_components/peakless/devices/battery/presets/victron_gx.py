"""Victron ESS systems, through the overrides that the GX device's own charge schedules use."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import AnyDeviceEntry

from .base import InverterSite, Preset, ScriptStep, first_of, read_watts, set_state, set_watts

NO_LIMIT = -1
TIMEOUT_MINUTES = 5
# The lowest limits that Victron's own controllers set. At 0 W the inverter could not feed in surplus DC solar power.
LEAST_DISCHARGE_W = 1
LEAST_CHARGE_W = 50


def preset(hass: HomeAssistant, device: AnyDeviceEntry) -> Preset:
    """Set overrides, which are not stored and which lapse.

    There is no forced discharge: it takes the override of the grid setpoint, which a number entity cannot clear.
    """
    site = InverterSite(hass, device, "*_{}")
    force, discharge = site.need("switch.hub4_force_charge", "number.hub4_max_discharge_power")
    charge = site.find("number.hub4_max_charge_power")
    # The limits are on the inverter. Solar chargers are on the battery's side of it.
    solar = read_watts(site.find("sensor.system_dc_pv_power"))

    def limit(number: str | None, watts: str | float) -> list[ScriptStep]:
        return [set_watts(number, watts, always=True)] if number else []

    unforced = [set_state(force, "off", always=True), *limit(charge, NO_LIMIT)]
    return Preset(
        actions={
            "auto": [*unforced, *limit(discharge, NO_LIMIT)],
            "no_discharge": [*limit(discharge, f"[{LEAST_DISCHARGE_W}, {solar}] | max"), *unforced],
            "charge": [
                *limit(charge, f"[{LEAST_CHARGE_W}, power_w - {solar}] | max"),
                set_state(force, "on", always=True),
                *limit(discharge, NO_LIMIT),
            ],
        },
        sets_power=charge is not None,
        expiry_minutes=TIMEOUT_MINUTES,
        daily_writes=96,
        mode_template=first_of(
            charge=f"is_state('{force}', 'on')",
            no_discharge=f"is_state('{force}', 'off') and states('{discharge}') | float({NO_LIMIT}) >= 0",
            auto=f"is_state('{force}', 'off') and not is_state('{discharge}', 'unavailable')",
        ),
        level_sensor=site.find("sensor.system_dc_battery_soc"),
        power_sensor=site.find("sensor.system_dc_battery_power"),
        power_is_charge=True,
    )
