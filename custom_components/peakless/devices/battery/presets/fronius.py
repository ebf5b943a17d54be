"""Fronius hybrid inverters, through the two battery limits of their Modbus interface."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import AnyDeviceEntry

from .base import InverterSite, Preset, ScriptStep, first_of, read_watts, restore_state, set_number, set_state


def preset(hass: HomeAssistant, device: AnyDeviceEntry) -> Preset:
    """Hold the battery with a limit of 0%, and force it with a negative limit on the other direction."""
    site = InverterSite(
        hass, device, "*-{}", inverter="sensor.power_ac", battery="number.battery_discharge_power_limit"
    )
    charge, charge_on, discharge, discharge_on = site.need(
        "number.battery_charge_power_limit",
        "switch.battery_charge_power_limit_enabled",
        "number.battery_discharge_power_limit",
        "switch.battery_discharge_power_limit_enabled",
    )
    site.setting(discharge)  # Only a running integration tells which range it takes.

    # The other limit goes off first: the inverter refuses two that leave no power between them.
    def limit_charge(percent: str | float) -> list[ScriptStep]:
        return [set_state(discharge_on, "off"), set_number(charge, percent), set_state(charge_on, "on")]

    def limit_discharge(percent: str | float) -> list[ScriptStep]:
        return [set_state(charge_on, "off"), set_number(discharge, percent), set_state(discharge_on, "on")]

    actions = {
        "auto": [set_state(charge_on, "off"), set_state(discharge_on, "off")],
        "no_discharge": limit_discharge(0),
        "no_charge": limit_charge(0),
    }
    # Home Assistant 2026.10 takes no negative limits.
    if can_force := site.attribute(discharge, "min") < 0:
        (from_grid,) = site.need("switch.battery_grid_charging")
        full = f"({read_watts(site.find('sensor.battery_power_limit_reference'))}) or charge_w"
        forced = f"-([1, (100 * power_w / ({full})) | round] | max)"
        actions["discharge"] = limit_charge(forced)
        actions = {mode: [*steps, restore_state(from_grid, site.own(from_grid))] for mode, steps in actions.items()}
        actions["charge"] = [set_state(from_grid, "on"), *limit_discharge(forced)]

    def only(switch: str, other: str, number: str, test: str) -> str:
        return f"is_state('{switch}', 'on') and is_state('{other}', 'off') and states('{number}') | float(1) {test}"

    return Preset(
        actions=actions,
        sets_power=can_force,
        mode_template=first_of(
            auto=f"is_state('{charge_on}', 'off') and is_state('{discharge_on}', 'off')",
            no_discharge=only(discharge_on, charge_on, discharge, "== 0"),
            charge=only(discharge_on, charge_on, discharge, "< 0"),
            no_charge=only(charge_on, discharge_on, charge, "== 0"),
            discharge=only(charge_on, discharge_on, charge, "< 0"),
        ),
        level_sensor=site.find("sensor.state_of_charge"),
        # This one is the sum of all the batteries in the system.
        power_sensor=site.find("sensor.power_battery") if site.count("sensor.state_of_charge") <= 1 else None,
    )
