"""Batteries that one hub steers together."""

from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.peakless.devices.base.dashboard import match_sources
from custom_components.peakless.devices.battery.profile import told_settings
from custom_components.peakless.profiles import find


def homewizard(hass, name, platform, key, **details):
    """Register a device with its own config entry and one entity, as the integration does."""
    (entry := MockConfigEntry(domain="homewizard")).add_to_hass(hass)
    identity = {"identifiers": {("homewizard", name)}, "name": name}
    device = dr.async_get(hass).async_get_or_create(config_entry_id=entry.entry_id, **identity)
    details |= {"config_entry": entry, "device_id": device.id, "translation_key": key}
    return er.async_get(hass).async_get_or_create(platform, "homewizard", f"{name}_{key}", **details)


async def test_batteries_behind_one_meter_are_found_as_one_and_a_meter_alone_is_none(hass):
    homewizard(hass, "Roof meter", "select", "battery_group_mode", disabled_by=er.RegistryEntryDisabler.INTEGRATION)
    assert find(hass, "battery") == []
    homewizard(hass, "P1 meter", "select", "battery_group_mode")
    levels = [homewizard(hass, name, "sensor", "state_of_charge_pct") for name in ("Attic", "Shed")]
    (group,) = find(hass, "battery")
    assert (group.name, told_settings(group)["capacity_kwh"]) == ("P1 meter", 5.4)

    sources = [{"stat_soc": level.entity_id} for level in levels]
    (match,), others = match_sources(hass, [group], sources)
    assert (match.sources, others) == (sources, [])
