"""Ready-made actions for batteries. A new brand is one file and one line here."""

from collections.abc import Callable

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr

from . import fronius, goodwe, huawei_solar, solaredge_modbus, teslemetry, victron_gx
from .base import Preset, PresetError

PRESETS: dict[str, Callable[[HomeAssistant, dr.AnyDeviceEntry], Preset]] = {
    "fronius": fronius.preset,
    "goodwe": goodwe.preset,
    "huawei_solar": huawei_solar.preset,
    "solaredge_modbus": solaredge_modbus.preset,
    "teslemetry": teslemetry.preset,
    "victron_gx": victron_gx.preset,
}


@callback
def preset_for(hass: HomeAssistant, device_id: str) -> Preset:
    """Return the preset for the battery that a device belongs with, or raise PresetError.

    It takes the inverter's present settings for its owner's, so a battery must be released first.
    """
    device = dr.async_get(hass).async_get(device_id)
    entry = hass.config_entries.async_get_entry(device.config_entry_id) if device else None
    if device is None or entry is None or entry.domain not in PRESETS:
        raise PresetError("preset_unknown")
    return PRESETS[entry.domain](hass, device)


__all__ = ["PRESETS", "Preset", "PresetError", "preset_for"]
