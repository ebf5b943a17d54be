"""Every battery and solar profile, driven through everything that it can do, and back."""

from itertools import product

import pytest
from homeassistant.helpers.template import Template

from custom_components.peakless.devices.base.own_settings import async_read_own_settings, own_variable
from custom_components.peakless.devices.battery import profile as battery
from custom_components.peakless.devices.solar import profile as solar
from custom_components.peakless.profiles import PROFILES, bind, obstacles
from custom_components.peakless.profiles.syntax import short_steps

from .stand_in import StandIn

pytestmark = pytest.mark.usefixtures("any_release")


def having(part):
    return pytest.mark.parametrize("key", [key for key, profile in PROFILES.items() if part in profile.parts])


def variables(mode, minutes, power_w=800):
    return {
        "power_w": power_w if mode in ("charge", "discharge") else 0,
        "target_soc": {"auto": 5, "charge": 90, "discharge": 20}.get(mode, 55),
        "duration_s": int(minutes * 60) or 3600,
        "soc": 55,
        "charge_w": 2400,
        "discharge_w": 2200,
    }


async def added(hass, key, part):
    """Return a stand-in, and its binding as it is made again from what was stored."""
    hass.loop.set_debug(False)
    device = await StandIn(hass, key).start()
    found = device.found(part)
    assert found.key == key
    # A check may read a sensor of which a stand-in knows no value.
    assert [each for each in obstacles(found) if each.key != "obstacle_advice"] == []
    assert all(isinstance(found.value(f"true if {check.holds} else false"), bool) for check in found.spec.checks)
    return device, bind(hass, part, {**found.reference(), "power_kw": 5})


def owners(device, binding):
    return {role: value for role, value in device.settings().items() if role in binding.spec.restored_roles()}


@having("battery")
async def test_each_mode_is_reached_from_every_other_and_auto_puts_everything_back(hass, key):
    device, binding = await added(hass, key, "battery")
    spec, settings, before = binding.spec, battery.supplied_settings(binding), owners(device, binding)
    assert set(battery.offered_modes(binding)) == set(spec.modes)
    assert settings.keys() >= spec.sensors().keys()
    for rating in filter(None, (spec.capacity_kwh, spec.charge_kw, spec.discharge_kw)):
        assert isinstance(binding.value(rating), int | float), rating
    own = own_variable(hass, await async_read_own_settings(hass, settings["auto"]))
    runners = {mode: await device.runner(settings[mode]) for mode in spec.modes}
    shown = Template(settings.get("mode_template", "unknown"), hass)

    async def run(mode, **more):
        return await runners[mode](variables(mode, spec.lasts_minutes, **more) | {"own": own})

    for first, mode in product(spec.modes, repeat=2):
        await run(first, power_w=500)
        await run(mode)
        assert shown.async_render() == (mode if spec.modes[mode].shown else "unknown"), (first, mode)
        await run("auto")
        assert owners(device, binding) == before, (first, mode)

    for mode in spec.modes.keys() - {"auto"}:
        assert await run(mode), f"{mode} does nothing"
        again = await run(mode)
        if spec.lasts_minutes and mode.is_forced:
            assert again, f"{mode} lapses, and is not renewed"
        written = {role for role, _ in again} & device.settings().keys()
        assert written <= {step.role for step in short_steps(spec.modes[mode].steps) if step.always}, mode
        if mode.is_forced:
            assert (await run(mode, power_w=1600) != again) == settings["sets_power"], mode
        assert await run("auto"), f"auto does not undo {mode}"

    for entity in device.entities.values():
        entity.show("unavailable")
    assert shown.async_render() == "unknown"


@having("solar")
async def test_panels_are_read_and_curtailed_and_released(hass, key):
    device, binding = await added(hass, key, "solar")
    spec, settings, before = binding.spec, solar.supplied_settings(binding), owners(device, binding)
    assert settings.keys() >= spec.sensors().keys()
    assert ("dial" in settings, "limit_action" in settings) == (bool(spec.limit_number), bool(spec.limit))
    if spec.limit:
        noted = await async_read_own_settings(hass, settings["release_action"])
        given = {"rated_w": 5000, "own": own_variable(hass, noted)}
        limit, release = await device.runner(settings["limit_action"]), await device.runner(settings["release_action"])
        assert await limit(given | {"limit_w": 0})
        assert await release(given | {"limit_w": 5000})
        assert owners(device, binding) == before
