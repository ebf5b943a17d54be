"""GoodWe hybrid inverters, through two stored settings. The integration cannot force their battery."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.device_registry import AnyDeviceEntry

from .base import InverterSite, Preset, ScriptStep, set_number


def preset(hass: HomeAssistant, device: AnyDeviceEntry) -> Preset:
    """Hold the battery with its depth of discharge, and keep it from charging with its charge current."""
    site = InverterSite(hass, device, "goodwe-{}-*")
    (depth,) = site.need("number.battery_discharge_depth")
    own = {depth: f"{site.own(depth)} | float"}
    changes: dict[str, dict[str, str]] = {
        "auto": {},
        "no_discharge": {depth: f"[100 - target_soc, {own[depth]}] | min"},
    }
    # Home Assistant 2026.10 has no charge current, and one outside the entity's range could not be restored.
    current = site.find("number.battery_charge_current")
    if current and 0 < float(site.setting(current)) <= site.attribute(current, "max"):
        # A current of 0 A is a mode that something left behind.
        own[current] = f"({site.own(current)} | float or {float(site.setting(current))})"
        changes["no_charge"] = {current: "0"}

    def steps(changed: dict[str, str]) -> list[ScriptStep]:
        # The integration does not poll these, so they may have been changed in GoodWe's app.
        read = {"action": "homeassistant.update_entity", "data": {"entity_id": list(own)}}
        return [read, *(set_number(number, changed.get(number, value)) for number, value in own.items())]

    return Preset(
        actions={mode: steps(changed) for mode, changed in changes.items()},
        sets_power=False,
        level_sensor=site.find("sensor.battery_soc"),
        power_sensor=site.find("sensor.pbattery1"),
    )
