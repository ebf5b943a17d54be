"""Test this device, from its buttons to its report. Its decisions are tested in `tests/control/battery`."""

from contextlib import ExitStack

import pytest
from homeassistant.components import persistent_notification
from homeassistant.const import __version__
from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component

from custom_components.peakless.diagnostics import async_get_config_entry_diagnostics
from peakless.demo.premises import INVERTER_MODE, INVERTER_POWER, mode_actions
from solver_core.model import MINUTE

from .inverters import GoodWe
from .profiled import add_by_profile

START, CANCEL = "button.battery_test_this_device", "button.battery_cancel_test"


@pytest.fixture
async def evening(house, site):
    """A half-full battery that covers 1 kW, at prices that give the plan nothing to do."""
    site.battery.level, site.base_watts = 50, 1000
    house.publish(lambda _: 0.3)
    await site.set_up(base_load_kw=1)


def notifications(house):
    return list(house.hass.data.get(persistent_notification.DOMAIN, {}).values())


def sent(site):
    return [mode for _, mode in site.modes]


async def report(house):
    return (await async_get_config_entry_diagnostics(house.hass, house.entry))["appliances"][0]["test"]


async def reload(house):
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))


async def test_a_new_battery_is_tested_once_beside_its_plan_and_reported(house, site, evening):
    await site.add("battery", modes={"test_first": True})
    await house.hass.config.async_update(language="de")
    await house.wait(seconds=30)
    assert house.details("battery")["reason_code"] == "testing"
    assert "Battery" in house.entry.runtime_data.loop.outlook.plan.batteries
    await house.until(house.now + 4 * MINUTE, step=10)
    assert sent(site) == ["charge", "auto", "no_discharge", "auto"]
    assert (house.state("sensor.battery_writes_today"), house.notices, house.issues) == ("4", [], {})

    (shown,), lines = notifications(house), await report(house)
    assert shown["title"] == "Test von Battery"
    assert "- **Halten**: Funktioniert, nach" in shown["message"]
    assert "- **Entladen**: Kein Ergebnis. Du hast ihn nicht erlaubt" in shown["message"]
    assert shown["message"].endswith("\n".join(["```text", *lines, "```"]))
    assert lines[:2] == ["Profile: none (own actions)", f"Home Assistant: {__version__}"]
    assert [line.partition(",")[0] for line in lines[3:]] == [
        "Sign: right",
        "auto: passed",
        "no_discharge: passed",
        "charge: passed",
        "no_charge: untold (not_charging)",
        "discharge: untold (not_allowed)",
    ]

    await house.crash(back_at=house.now)
    await house.wait(seconds=30)
    house.rename(INVERTER_POWER, "input_number.setpoint")
    await house.settle()
    assert "input_number.setpoint" in repr(house.subentry("Battery").data)
    assert (len(site.modes), await report(house)) == (4, lines)


@pytest.mark.parametrize("how", ["cancel", "reload", "crash", "stop", "removed", "observe_only"])
async def test_a_test_that_is_cut_short_ends_in_auto(house, site, evening, how):
    await site.add("battery")
    await house.act("button.press", START)
    await house.wait(seconds=30)
    assert house.state(INVERTER_MODE) == "charge"
    if how == "cancel":
        await house.act("button.press", CANCEL)
    elif how == "reload":
        await reload(house)
    elif how == "crash":
        await house.crash(back_at=house.now)
    else:
        await house.let_go("Battery", how)
    if how != "stop":
        await house.wait(seconds=40)
    assert sent(site) == ["charge", "auto"]


async def test_a_hold_that_fails_is_reported_until_its_actions_are_changed(house, site, evening):
    await site.add("battery", grid_charging=False, modes={"no_discharge": [{"action": "notify.old_phone"}]})
    await house.act("button.press", START)
    await house.until(house.now + 3 * MINUTE, step=10)
    await house.act("number.set_value", "number.battery_reserve", value=60)
    await house.act("number.set_value", "number.battery_target", value=80)
    await house.wait(seconds=20)
    assert set(house.issues) == {"hold_lost", "target_lost"}
    assert "no_discharge: failed (actions_fail)" in await report(house)

    subentry = house.subentry("Battery")
    mended = {**subentry.data, "no_discharge": mode_actions("no_discharge")}
    house.hass.config_entries.async_update_subentry(house.entry, subentry, data=mended)
    await house.wait(seconds=20)
    assert (house.issues, notifications(house), await report(house)) == ({}, [], None)
    assert house.state(INVERTER_MODE) == "no_discharge"


async def test_an_auto_that_fails_is_raised(house, site, evening):
    await site.add("battery", modes={"auto": [{"action": "notify.old_phone"}]})
    await house.act("button.press", START)
    await house.until(house.now + 3 * MINUTE, step=10)
    assert "auto_failed" in house.issues


async def test_the_buttons_say_why_they_do_nothing(house, site, evening):
    await site.add("battery")
    with pytest.raises(ServiceValidationError, match="Battery is not being tested"):
        await house.act("button.press", CANCEL)
    await house.set_mode("battery", "manual")
    with pytest.raises(ServiceValidationError, match="set its mode to Automatic"):
        await house.act("button.press", START)


async def test_a_profile_is_named_and_its_owners_settings_come_back_after_a_crash(aioclient_mock, house):
    house.publish(lambda _: 0.3)
    await house.set_up()
    await async_setup_component(house.hass, "homeassistant", {})
    with ExitStack() as patches:
        inverter = GoodWe(house.hass, patches, aioclient_mock)
        await house.do(inverter.start())
        found = inverter.settings()
        await add_by_profile(house, "battery", test_first=True)
        await house.wait(seconds=30)
        assert inverter.settings() != found
        await house.crash(back_at=house.now)
        await house.wait(seconds=30)
        assert inverter.settings() == found
        assert (await report(house))[0].startswith("Profile: goodwe, written from Home Assistant 20")
