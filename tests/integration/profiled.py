"""Adds a device with a profile, as set-up stores it."""

from homeassistant.config_entries import ConfigSubentry

from custom_components.peakless.devices.battery import profile as battery
from custom_components.peakless.devices.solar import profile as solar
from custom_components.peakless.profiles import find

ANSWERS = {
    "battery": {
        "capacity_kwh": 10,
        "power_kw": 3,
        "grid_charging": True,
        "selling": False,
        "spare_cars": False,
        "lowest": 5,
        "reserve": 0,
        "target": 0,
        "target_at": "17:00:00",
        "round_trip_percent": 90,
        "wear_per_kwh": 0,
        "phase": "unknown",
    },
    "solar": {"power_kw": 5, "daily_writes": 18, "curtails": True},
}


async def add_by_profile(house, kind, **settings):
    (binding,) = find(house.hass, kind)
    told = {"battery": battery, "solar": solar}[kind].told_settings(binding)
    subentry = ConfigSubentry(
        data=told | ANSWERS[kind] | settings, subentry_type=kind, title=kind.title(), unique_id=None
    )
    house.hass.config_entries.async_add_subentry(house.entry, subentry)
    await house.wait(seconds=1)
    return subentry
