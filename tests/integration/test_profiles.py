"""A device with a profile in a running home: what is stored, and how it follows its integration."""

import pytest
from homeassistant.config_entries import SOURCE_RECONFIGURE
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from custom_components.peakless.profiles import PROFILES
from peakless.demo.premises import METER
from tests.profiles.acme import acme
from tests.profiles.stand_in import StandIn

from .house import at
from .profiled import add_by_profile, in_force, reload
from .repairing import answer_step, open_repair
from .test_device_forms import filled_in

OWN_ACTIONS = {"auto": "self_use", "charge": "forced"}


@pytest.fixture
async def charging(house, install):
    inverter = await install()
    await add_by_profile(house, "battery")
    await house.wait(seconds=30)
    assert inverter.settings() == {"work_mode": "forced", "forced_power": 3000}
    return inverter


async def test_a_mended_profile_reaches_a_home_that_already_uses_it(house, charging, ship):
    stored = dict(house.subentry("Battery").data)
    assert not stored.keys() & {"auto", "charge", "mode_template", "power_sensor", "power_is_charge", "sets_power"}
    steps = [{"set": "forced_power", "watts": "{{ -power_w }}"}, {"set": "work_mode", "to": "forced"}]
    ship(battery={"power_is_charge": False, "modes": {"charge": {"steps": steps}}})
    await reload(house)
    await house.set_mode("battery", "manual")
    await house.wait(minutes=1)
    await house.set_mode("battery", "run_now")
    await house.wait(minutes=1)
    assert charging.settings() == {"work_mode": "forced", "forced_power": -3000}
    assert (in_force(house).data["power_is_charge"], house.subentry("Battery").data) == (False, stored)


async def test_a_battery_whose_profile_is_gone_is_handed_back_and_the_cause_is_named(house, charging):
    del PROFILES["acme"]
    await reload(house)
    await house.wait(minutes=1)
    assert charging.settings()["work_mode"] == "self_use"
    assert "no profile `acme`" in house.issues["profile_blocked"].translation_placeholders["obstacles"]
    PROFILES["acme"] = acme()


async def test_renamed_entities_are_followed(house, charging):
    house.rename(charging.entity_id("work_mode"), "select.garage")
    house.rename(charging.entity_id("level"), "sensor.garage")
    await house.wait(seconds=30)
    assert charging.settings()["work_mode"] == "forced"
    assert "sensor.garage" in house.entry.runtime_data.devices[in_force(house).key].entity_ids
    await house.let_go("Battery", "removed")
    await house.wait(seconds=30)
    assert (charging.settings()["work_mode"], house.issues.keys() - {"device_found"}) == ("self_use", set())


async def test_a_control_that_is_disabled_later_is_named_until_it_is_enabled(house, charging):
    registry, control = er.async_get(house.hass), charging.entity_id("forced_power")
    registry.async_update_entity(control, disabled_by=er.RegistryEntryDisabler.USER)
    await house.wait(minutes=2)
    assert f"Enable `{control}`" in house.issues["profile_blocked"].translation_placeholders["obstacles"]
    assert (in_force(house).device.modes, charging.settings()["work_mode"]) == (("auto",), "self_use")
    charging.entry.mock_state(house.hass, charging.entry.state)
    registry.async_update_entity(control, disabled_by=None)
    await house.wait(minutes=2)
    assert ("profile_blocked" in house.issues, in_force(house).device.modes) == (False, ("auto", "charge"))


async def test_a_deleted_inverter_is_named_and_no_other_is_commanded_in_its_place(house, charging):
    other = await house.do(StandIn(house.hass, "acme", "The neighbour's").start())
    dr.async_get(house.hass).async_remove_device(charging.found("battery").device_id)
    await house.wait(minutes=3)
    assert "no longer in Home Assistant" in house.issues["profile_blocked"].translation_placeholders["obstacles"]
    assert other.writes == []


async def test_saving_the_form_stores_nothing_of_the_profile(house, charging):
    subentry, flows = house.subentry("Battery"), house.hass.config_entries.subentries
    before, context = dict(subentry.data), {"source": SOURCE_RECONFIGURE, "subentry_id": subentry.subentry_id}
    step = await flows.async_init((house.entry.entry_id, "battery"), context=context)
    assert "modes" not in step["data_schema"].schema
    await flows.async_configure(step["flow_id"], filled_in(step["data_schema"]) | {"capacity_kwh": 12})
    await house.wait(seconds=5)
    assert subentry.data == before | {"capacity_kwh": 12}


async def test_a_power_in_two_sensors_is_their_difference(house, install):
    inverter = await install(
        entities={"intake": {"platform": "sensor", "key": "intake"}},
        battery={"charging_power": "intake", "power_is_charge": False},
    )
    await add_by_profile(house, "battery")
    inverter.entities["intake"].show(1200)
    assert in_force(house).read().power_kw == -1.2
    inverter.entities["intake"].show("unavailable")
    assert in_force(house).read().power_kw is None


async def test_curtailing_puts_back_the_limit_that_the_owner_last_had(house, site, ship):
    ship(
        entities={"export": {"platform": "number", "key": "export", "range": [0, 9000]}},
        solar={
            "recognise": "export",
            "limit": [{"set": "export", "watts": "{{ limit_w }}"}],
            "release": [{"restore": "export"}],
        },
    )
    house.jump(at("11:00", 1))
    house.publish(lambda start: -0.20 if start.hour == 12 else 0.10)
    await site.set_up({"feed_in_follows_price": True})
    inverter = await house.do(StandIn(house.hass, "acme").start(export=7000))
    site.panels.peak_watts = 6000
    site.follow()
    own = site.answers("solar")
    await add_by_profile(house, "solar", **{key: own[key] for key in ("power_kw", "power_sensor", "forecast_sensors")})
    inverter.entities["export"].show(4200)
    await house.until(at("12:20", 1), step=300)
    assert inverter.settings()["export"] == 0
    await house.crash(back_at=house.now)
    await house.let_go("Solar", "removed")
    await house.wait(minutes=1)
    assert inverter.settings()["export"] == 4200


@pytest.fixture
async def offered(house, install):
    """The inverter with actions of its owner's, which select its work mode."""
    inverter = await install()
    select = {"action": "select.select_option", "target": {"entity_id": inverter.entity_id("work_mode")}}
    await house.add(
        "battery",
        "Battery",
        level_sensor=inverter.entity_id("level"),
        power_sensor=inverter.entity_id("power"),
        power_is_charge=True,
        capacity_kwh=13,
        modes={mode: [select | {"data": {"option": option}}] for mode, option in OWN_ACTIONS.items()},
    )
    await house.wait(seconds=30)
    return inverter


async def choose(house, choice):
    step = await answer_step(house, await open_repair(house, "profile_offered"), {"next_step_id": choice})
    await house.wait(seconds=30)
    return step


async def test_own_actions_are_replaced_by_the_profile_only_while_the_inverter_is_its_owners(house, offered):
    assert offered.settings()["work_mode"] == "forced"
    assert (await choose(house, "adopt"))["reason"] == "not_in_auto"
    await house.set_mode("battery", "manual")
    await house.wait(seconds=40)
    assert (await choose(house, "adopt"))["reason"] == "not_in_auto"
    await choose(house, "adopt")
    stored = house.subentry("Battery").data
    assert (stored["profile"], stored["own_settings"], stored["capacity_kwh"]) == (
        "acme",
        {"work_mode": "self_use"},
        13,
    )
    assert not stored.keys() & {"auto", "charge", "level_sensor", "power_sensor", "daily_writes"}
    await house.set_mode("battery", "run_now")
    await house.wait(seconds=30)
    assert (offered.settings(), "profile_offered" in house.issues) == (
        {"work_mode": "forced", "forced_power": 3000},
        False,
    )


async def test_a_profile_that_could_not_keep_the_reserve_does_not_replace_actions_that_can(house, offered):
    await house.set_mode("battery", "manual")
    battery = house.subentry("Battery")
    held = {**battery.data, "no_discharge": battery.data["charge"], "reserve": 30}
    house.hass.config_entries.async_update_subentry(house.entry, battery, data=held)
    await house.wait(minutes=2)
    assert ((await choose(house, "adopt"))["reason"], battery.data) == ("needs_hold", held)


async def test_own_actions_that_are_kept_go_on_working_and_are_not_asked_about_again(house, offered):
    await choose(house, "keep")
    await reload(house)
    assert "profile_offered" not in house.issues
    await house.set_mode("battery", "manual")
    await house.wait(seconds=30)
    assert offered.writes[-1] == ("work_mode", "self_use")


@pytest.mark.parametrize(("appears", "mode"), [(True, "forced"), (False, "self_use")])
async def test_a_late_control_is_waited_for_and_without_it_the_mode_fails(house, install, caplog, appears, mode):
    inverter = await install(entities={"forced_power": {"comes_and_goes": True}})
    inverter.entities["forced_power"].show("unavailable")
    await add_by_profile(house, "battery")
    await house.wait(seconds=20)
    if appears:
        inverter.entities["forced_power"].show(0)
    await house.wait(seconds=60)
    assert (inverter.settings()["work_mode"], "failed: number.acme" in caplog.text) == (mode, not appears)


async def test_a_setting_of_the_brands_integration_stays_text(house, install):
    typed = "C:\\new's {{ 1 + 1 }} ' ~ now() ~ '"
    inverter = await install()
    house.hass.config_entries.async_update_entry(inverter.entry, data={"host": typed})
    assert inverter.found("battery").value("'$entry.host'") == typed


@pytest.mark.parametrize(("stored_w", "limit_w"), [(0, 3600), (3000, 600)])
async def test_a_limit_on_a_hybrids_output_leaves_out_what_its_battery_stores(house, site, ship, stored_w, limit_w):
    entities = {"output": {"platform": "number", "key": "output", "range": [0, 6000]}}
    entities["panels"] = {"platform": "sensor", "key": "panels"}
    solar = {"power": "panels", "limits": "production", "limit_number": "output", "battery_power": "power"}
    ship(entities=entities, solar=solar)
    house.jump(at("12:00", 1))
    house.publish(lambda start: -0.20 if start.hour == 12 else 0.10)
    await site.set_up({"feed_in_follows_price": True})
    inverter = await house.do(StandIn(house.hass, "acme").start(output=6000, panels=5000, power=stored_w))
    site.panels.peak_watts, site.fake[METER] = 6000, -1500
    site.follow()
    await add_by_profile(house, "solar", power_kw=6, forecast_sensors=site.answers("solar")["forecast_sensors"])
    await house.wait(minutes=1)
    assert inverter.writes[0] == ("output", limit_w)
