"""The tank's twin as a water heater entity, and what the tank's tests have in common."""

from datetime import timedelta

from homeassistant.components.water_heater import WaterHeaterEntity, WaterHeaterEntityFeature
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import setup_test_component_platform

from .site import HEATER

SENSOR = "sensor.tank_temperature"
NO_CYCLE = {"weekly_cycle": False}
BY_TARGET = {"switch": None, "level_sensor": None, "dial": "water_heater.tank"}
LONG_STEP = 170
"""In seconds. After 3 minutes without a reading, a spell of heat would count as broken."""


class Thermostat(WaterHeaterEntity):
    """The twin as a water heater, whose target is in whole degrees."""

    _attr_name, _attr_should_poll, _attr_current_operation = "Tank", False, "electric"
    _attr_supported_features = WaterHeaterEntityFeature.TARGET_TEMPERATURE
    _attr_temperature_unit, _attr_min_temp, _attr_max_temp = "°C", 30, 75

    def __init__(self, tank, **attributes):
        self.tank, self.targets = tank, []
        for name, value in attributes.items():
            setattr(self, f"_attr_{name}", value)

    current_temperature = property(lambda self: self.tank.temperature)
    target_temperature = property(lambda self: self.tank.thermostat)

    async def async_set_temperature(self, temperature, **_):
        self.targets.append(round(temperature))
        self.turn_to(round(temperature))

    def turn_to(self, target):
        """Change the target as a person at the heater does."""
        self.tank.thermostat = target
        self.async_write_ha_state()

    def show(self, **attributes):
        for name, value in attributes.items():
            setattr(self, f"_attr_{name}", value)
        self.async_write_ha_state()


async def water_heater(house, site, temperature, target=45, **attributes):
    """Add the water heater, which then reports whenever the site does."""
    site.tank.thermostat, site.tank.temperature = target, temperature
    await site.by_hand(HEATER, True)
    setup_test_component_platform(house.hass, "water_heater", [heater := Thermostat(site.tank, **attributes)])
    assert await async_setup_component(house.hass, "water_heater", {"water_heater": {"platform": "test"}})
    await house.settle()
    follow = site.follow

    def follow_and_report():
        follow()
        heater.async_write_ha_state()

    site.follow = follow_and_report
    return heater


async def temperatures_until(house, site, end):
    """Let time pass, and return the tank's true temperature at each step."""
    seen = []
    while house.now < end:
        await house.until(min(house.now + timedelta(seconds=LONG_STEP), end), step=LONG_STEP)
        seen.append(site.tank.temperature)
    return seen


def due(house):
    return dt_util.parse_datetime(house.state("sensor.hot_water_legionella_cycle_due"))
