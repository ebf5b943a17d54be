"""Whatever happens while a profile's mode or limit is in force, the inverter ends as its owner had it."""

import copy

import pytest
from homeassistant.helpers import entity_registry as er

from tests.profiles.stand_in import StandIn

from .house import at
from .profiled import add_by_profile, in_force, reload

AUTO = [{"restore": "work_mode"}, {"restore": "forced_power"}]
RESTORES_POWER = {"modes": {"auto": {"steps": AUTO}}}
PANELS = {
    "entities": {"export": {"platform": "number", "key": "export", "range": [0, 9000]}},
    "solar": {
        "recognise": "export",
        "limit": [{"set": "export", "watts": "{{ limit_w }}"}],
        "release": [{"restore": "export"}],
    },
}


def show_writes_late(house, entity):
    """Have an entity show each write only with its integration's next poll."""

    def write(value):
        entity.stand_in.writes.append((entity.role, value))
        house.hass.loop.call_later(60, entity.show, value)

    entity.write = write


async def choose_unit(house, entity, unit):
    vars(entity).update(device_class="power")
    er.async_get(house.hass).async_update_entity_options(entity.entity_id, "number", {"unit_of_measurement": unit})
    await house.wait(minutes=2)


async def released(house, name):
    await house.set_mode(name, "manual")
    await house.wait(minutes=2)


@pytest.fixture
async def charging(house, install):
    """Its owner had 500 W at set-up, and 700 W just before the charge."""
    inverter = await install(battery=RESTORES_POWER)
    inverter.entities["forced_power"].show(500)
    await house.act("switch.turn_on", "switch.peakless_observe_only")
    await add_by_profile(house, "battery")
    inverter.entities["forced_power"].show(700)
    await house.act("switch.turn_off", "switch.peakless_observe_only")
    await house.wait(seconds=30)
    assert inverter.settings() == {"work_mode": "forced", "forced_power": 3000}
    return inverter


@pytest.fixture
async def curtailing(house, site, ship):
    """Panels that are left alone until `begin` is awaited. Their owner's limit is 4200 W."""
    ship(**PANELS)
    house.jump(at("12:00", 1))
    house.publish(lambda start: -0.20 if start.hour == 12 else 0.10)
    await site.set_up({"feed_in_follows_price": True})
    inverter = await house.do(StandIn(house.hass, "acme").start(export=4200))
    site.panels.peak_watts = 6000
    site.follow()
    await house.act("switch.turn_on", "switch.peakless_observe_only")
    own = site.answers("solar")
    await add_by_profile(house, "solar", **{key: own[key] for key in ("power_kw", "power_sensor", "forecast_sensors")})

    async def begin():
        await house.act("switch.turn_off", "switch.peakless_observe_only")
        await house.wait(seconds=30)
        assert inverter.settings()["export"] == 0

    inverter.begin = begin
    return inverter


async def test_a_setting_comes_back_under_a_new_entity_id(house, charging):
    house.rename(charging.entity_id("forced_power"), "number.garage")
    await house.wait(seconds=30)
    await released(house, "battery")
    assert charging.settings()["forced_power"] == 700


@pytest.mark.parametrize("unit", ["kW", "mW"])
async def test_a_power_is_set_and_put_back_in_the_unit_that_its_owner_has_chosen_since(house, charging, unit):
    await choose_unit(house, charging.entities["forced_power"], unit)
    assert charging.settings()["forced_power"] == pytest.approx(3000)
    await released(house, "battery")
    assert charging.settings()["forced_power"] == pytest.approx(700)


async def test_the_limit_from_set_up_is_converted_to_a_new_unit(house, site, ship):
    ship(entities=PANELS["entities"], solar={"recognise": "export", "limit_number": "export"})
    await site.set_up()
    inverter = await house.do(StandIn(house.hass, "acme").start(export=4200))
    await add_by_profile(house, "solar")
    await choose_unit(house, inverter.entities["export"], "kW")
    assert in_force(house, "Solar").device.usual_kw == pytest.approx(4.2)


async def test_a_mode_that_still_shows_after_the_release_of_a_mended_profile_is_not_the_owners(house, charging, ship):
    show_writes_late(house, charging.entities["forced_power"])
    ship(battery={"modes": {"auto": {"steps": AUTO[::-1]}}})
    await reload(house)
    await house.wait(minutes=2)
    await released(house, "battery")
    assert charging.settings() == {"work_mode": "self_use", "forced_power": 700}


async def test_a_mode_that_still_shows_after_a_late_release_is_not_the_owners(house, charging):
    control = charging.entities["forced_power"]
    control.show("unavailable")
    await house.let_go("Battery", "entry disabled")
    await house.do(house.hass.config_entries.async_set_disabled_by(house.entry.entry_id, None))
    await house.wait(minutes=6)
    show_writes_late(house, control)
    control.show(3000)
    await house.until(at("02:45", 1), step=30)
    await released(house, "battery")
    assert charging.settings() == {"work_mode": "self_use", "forced_power": 700}


async def test_a_release_waits_for_a_control_that_is_disabled(house, charging):
    registry, control = er.async_get(house.hass), charging.entity_id("forced_power")
    registry.async_update_entity(control, disabled_by=er.RegistryEntryDisabler.USER)
    await house.wait(minutes=4)
    assert (charging.settings()["work_mode"], "not_handed_back" in house.issues) == ("self_use", True)

    await house.set_mode("battery", "manual")
    registry.async_update_entity(control, disabled_by=None)
    await charging.add("forced_power", 3000)
    await house.wait(minutes=7)
    assert (charging.settings()["forced_power"], house.issues) == (700, {})


async def test_a_limit_that_still_shows_after_a_restart_is_not_the_owners(house, curtailing):
    await curtailing.begin()
    await house.wait(minutes=5)
    show_writes_late(house, curtailing.entities["export"])
    await house.shut_down()
    await house.crash(back_at=house.now)
    await house.wait(minutes=2)
    await released(house, "solar")
    assert curtailing.settings()["export"] == 4200


@pytest.mark.parametrize("back_at", ["12:10", "13:05"])
async def test_a_limit_that_was_set_just_before_a_crash_is_lifted(house, curtailing, back_at):
    control, on_disk = curtailing.entities["export"], {}

    def write(value):
        on_disk.update(copy.deepcopy(house.storage))
        control.show(value)

    control.write = write
    await curtailing.begin()
    del control.write
    house.storage.update(on_disk)
    await house.crash(back_at=at(back_at, 1))
    await house.wait(minutes=1)
    await released(house, "solar")
    assert curtailing.settings()["export"] == 4200


async def test_a_setting_that_a_mended_profile_puts_back_is_learned_once_it_shows(house, install, ship):
    inverter = await install()
    await add_by_profile(house, "battery")
    await released(house, "battery")
    inverter.entities["forced_power"].show("unavailable")
    ship(battery=RESTORES_POWER)
    await reload(house)
    await house.set_mode("battery", "automatic")
    assert inverter.entity_id("forced_power") in house.issues["profile_blocked"].translation_placeholders["obstacles"]
    await house.wait(minutes=2)
    inverter.entities["forced_power"].show(15)
    await house.wait(minutes=2)
    assert house.subentry("Battery").data["own_settings"] == {"work_mode": "self_use", "forced_power": "15 W"}
    assert (inverter.settings()["work_mode"], "profile_blocked" in house.issues) == ("forced", False)


async def test_panels_that_were_asleep_at_set_up_can_be_curtailed_once_they_wake(house, site, ship):
    ship(**PANELS)
    await site.set_up()
    inverter = await house.do(StandIn(house.hass, "acme").start())
    inverter.entities["export"].show("unavailable")
    await add_by_profile(house, "solar")
    await house.wait(minutes=2)
    assert not in_force(house, "Solar").device.has_control
    inverter.entities["export"].show(4200)
    await house.wait(minutes=2)
    assert in_force(house, "Solar").device.has_control
