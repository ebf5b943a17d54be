"""The home of `tests/stored/home-1.3.json`, at the moment at which it was stored.

The dishwasher is held, the battery is forced to charge, the panels are curtailed, the car's current is turned down,
the load `second` is manual, and readings wait for the hub.
"""

from homeassistant.config_entries import ConfigEntryState
from pytest_homeassistant_custom_component.common import MockConfigEntry

from peakless.demo.premises import CHARGER, CHARGER_CURRENT, EXPORT_LIMIT, INVERTER_MODE, INVERTER_POWER, PLUGGED_IN
from tests.stored import read_sample

from .hardware import WATTS
from .house import at
from .site import HEATER

PLUG = "input_boolean.third"
STORED_AT = at("12:35")


def sample_at(url):
    """The sample, with its hub at an address that the test owns."""
    sample = read_sample("home-1.3")
    (community,) = (each for each in sample["entry"]["subentries"] if each["subentry_type"] == "community")
    community["data"]["url"] = url
    return sample


async def as_it_was_left(house, site):
    house.jump(STORED_AT)
    site.battery.rated_watts, site.battery.level, site.car.level, site.panels.peak_watts = 4000, 32, 48, 6000
    controls = {INVERTER_MODE: "charge", INVERTER_POWER: 4000, EXPORT_LIMIT: 0, CHARGER_CURRENT: 10, PLUG: False}
    for helper, value in (controls | dict.fromkeys((PLUGGED_IN, CHARGER, HEATER), True)).items():
        await site.by_hand(helper, value)
    for name in ("dishwasher", "oven"):
        house.hass.states.async_set(f"sensor.{name}", "0", WATTS)
    site.commands.clear()


def add_entry(house, sample):
    entry = dict(sample["entry"])
    MockConfigEntry(domain="peakless", subentries_data=entry.pop("subentries"), **entry).add_to_hass(house.hass)


async def start(house):
    await house.do(house.hass.config_entries.async_setup(house.entry.entry_id))
    assert house.entry.state is ConfigEntryState.LOADED
    await house.settle()
