"""Adds a device with a profile, as set-up stores it, and has the fixtures for a made-up brand."""

import pytest
from homeassistant.config_entries import ConfigSubentry

from custom_components.peakless.devices.battery import profile as battery
from custom_components.peakless.devices.solar import profile as solar
from custom_components.peakless.profiles import PROFILES, find
from tests.profiles.acme import acme
from tests.profiles.stand_in import StandIn

from .house import at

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


@pytest.fixture
def ship(monkeypatch):
    """Release a version of Peakless with some Acme profile."""
    return lambda **changes: monkeypatch.setitem(PROFILES, "acme", acme(**changes))


@pytest.fixture
async def install(house, ship):
    """An Acme inverter, in a home in which it pays to charge now."""

    async def start(**changes):
        ship(**changes)
        house.jump(at("02:30", 1))
        house.publish(lambda start: 0.10 if start.hour == 2 else 0.30)
        await house.set_up()
        await house.set_options(base_load_kw=2)
        return await house.do(StandIn(house.hass, "acme").start())

    return start


async def reload(house):
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.wait(seconds=30)


def in_force(house, name="Battery"):
    return house.entry.runtime_data.devices[house.subentry(name).subentry_id].driver
