"""The blueprints: how they get into the owner's folder, and what automations made from them do."""

import json
import logging
import shutil
from pathlib import Path

import pytest
from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.peakless import blueprints
from custom_components.peakless.devices.registry import DEVICE_KINDS
from peakless.demo.house import Motor, machine

from .house import at
from .phone import Phone, without_cloud

NAMES = {"follow_schedule.yaml", "notify_planned.yaml", "warn_deadline.yaml"}
PUMP = {"daily_amount": 1, "earliest": "22:00", "finish_by": "06:00"}


@pytest.fixture
def hass_config_dir(tmp_path):
    (tmp_path / "configuration.yaml").write_text("{}")
    return str(tmp_path)


@pytest.fixture
async def folder(house, caplog):
    """Peakless is added to a Home Assistant that has automations."""
    assert await async_setup_component(house.hass, "automation", {})
    await house.settle()
    await house.set_up()
    yield Path(house.hass.config.path("blueprints", "automation", "peakless"))
    await house.act("automation.turn_off", "all")
    ours = ("homeassistant.components.automation", "homeassistant.helpers.template", "homeassistant.helpers.script")
    complaints = (each for each in caplog.get_records("call") if each.levelno >= logging.WARNING)
    assert not [each.message for each in complaints if each.name.startswith(ours)]


@pytest.fixture
def automate(house, folder):
    """Save one more automation from a blueprint, as its editor does."""
    automations = []

    async def save(blueprint, **inputs):
        use = {"path": f"peakless/{blueprint}.yaml", "input": inputs}
        automations.append({"id": f"a{len(automations)}", "alias": f"a{len(automations)}", "use_blueprint": use})
        (folder.parents[2] / "configuration.yaml").write_text(json.dumps({"automation": automations}))
        await house.act("automation.reload")
        assert house.state(f"automation.{automations[-1]['alias']}") == "on"

    return save


@pytest.fixture
def new_phone(house, aioclient_mock, hass_admin_user, monkeypatch):
    without_cloud(monkeypatch)
    return lambda name, maker="Google": Phone(house, aioclient_mock, name).register(hass_admin_user, maker)


@pytest.fixture
async def phone(new_phone):
    return await new_phone("pixel")


@pytest.fixture
async def machines(house, automate, phone):
    """Two appliances that count their starts, and are cheapest from 02:00. The phone hears of both."""
    starts = async_mock_service(house.hass, "kitchen", "start")
    for name in ("Washer", "Dryer"):
        start = [{"action": "kitchen.start", "data": {"name": name}}]
        await house.add("programme", name, duration_minutes=30, advanced={"start_action": start})
    await automate("notify_planned", phone=phone.device_id, devices=[*map(house.device_id, ("washer", "dryer"))])
    house.publish(lambda start: 0.1 if f"{start:%H:%M}" in ("02:00", "02:15") else 0.3, minutes=15)
    await house.request("washer")
    await house.request("dryer")
    return lambda: [call.data["name"] for call in starts]


async def reload(house):
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.settle()


async def restart(house, config, back_at):
    """Neither the automations nor Peakless remember anything but what is on the disk."""
    saved = config.read_text()
    config.write_text("{}")
    await house.act("automation.reload")
    house.jump(back_at)
    await house.crash(back_at)
    config.write_text(saved)
    await house.act("automation.reload")


# Getting them


async def test_they_are_listed_beside_the_examples_and_offer_real_kinds_of_device(house, folder):
    listed = await async_get_blueprints(house.hass).async_get_blueprints()
    assert {f"peakless/{name}" for name in NAMES} | {"homeassistant/motion_light.yaml"} <= set(listed)
    for name in ("notify_planned", "warn_deadline"):
        offered = listed[f"peakless/{name}.yaml"].inputs["devices"]["selector"]["device"]["filter"]
        assert {each["model"] for each in offered} < {driver.model for driver in DEVICE_KINDS.values()}


async def test_an_update_reaches_only_those_that_the_owner_has_left_alone(house, folder, automate, monkeypatch):
    await automate("follow_schedule", schedule="schedule.night")
    (folder / "notify_planned.yaml").write_text("# Mine")
    (folder / "warn_deadline.yaml").unlink()
    newer = shutil.copytree(blueprints.SHIPPED, folder.parents[2] / "newer")
    for name in NAMES:
        (newer / name).write_text((newer / name).read_text().replace("mode: restart", "mode: single") + "# Newer\n")
    monkeypatch.setattr(blueprints, "SHIPPED", newer)

    await reload(house)
    assert (folder / "notify_planned.yaml").read_text() == "# Mine"
    assert not (folder / "warn_deadline.yaml").exists()
    assert house.hass.states.get("automation.a0").attributes["mode"] == "single"


async def test_deleting_their_folder_brings_them_back_with_their_automations(house, folder, automate, caplog):
    await automate("follow_schedule", schedule="schedule.night")
    shutil.rmtree(folder)
    await house.act("automation.reload")
    assert house.state("automation.a0") == "unavailable"
    caplog.clear()
    await reload(house)
    assert ({each.name for each in folder.glob("*.yaml")}, house.state("automation.a0")) == (NAMES, "on")


async def test_a_damaged_record_overwrites_nothing(house, folder):
    (folder / "notify_planned.yaml").write_text("# Mine")
    (folder / blueprints.RECORD).write_text("[]")
    await reload(house)
    assert (folder / "notify_planned.yaml").read_text() == "# Mine"
    assert set(json.loads((folder / blueprints.RECORD).read_text())) == NAMES - {"notify_planned.yaml"}


async def test_a_folder_that_cannot_be_written_is_only_a_warning(house, folder, caplog):
    shutil.rmtree(folder)
    folder.write_text("In the way")
    await reload(house)
    assert f"The blueprints in {folder} could not be brought up to date" in caplog.text
    assert house.state("sensor.peakless_price_now") == "0.3"


async def test_automations_outlive_peakless(house, machines, automate, phone):
    await automate("warn_deadline", phone=phone.device_id)
    await automate("follow_schedule", schedule="binary_sensor.washer_should_run_now")
    notification = phone.about("Washer")
    await house.let_go("Peakless", "entry removed")
    await house.act("automation.reload")
    assert [house.state(f"automation.a{n}") for n in range(3)] == ["on"] * 3
    await phone.tap(notification)
    assert machines() == []


WAYS_TO_GO = ("removed", "device disabled", "entry disabled", "entry removed")


@pytest.mark.parametrize("how", WAYS_TO_GO)
async def test_a_device_that_goes_takes_its_notifications_with_it(house, machines, automate, phone, how):
    await automate("warn_deadline", phone=phone.device_id)
    await house.add("flexible", "Pump", power_kw=1, daily_amount=2, earliest="20:00", finish_by="23:00")
    await house.wait(seconds=10)
    assert [title.split()[0] for title, _ in phone.texts] == ["Dryer", "Pump", "Washer"]
    await house.let_go("Washer", how)
    if not how.startswith("entry"):
        await house.let_go("Pump", how)
    await house.wait(seconds=10)
    assert [title for title, _ in phone.texts] == ([] if how.startswith("entry") else ["Dryer starts at 02:00"])


async def test_another_integrations_device_that_goes_sends_nothing(house, automate, phone, new_phone):
    await automate("warn_deadline", phone=phone.device_id)
    other, devices = await new_phone("old"), dr.async_get(house.hass)
    devices.async_update_device(other.device_id, disabled_by=dr.DeviceEntryDisabler.USER)
    await house.settle()
    devices.async_remove_device(other.device_id)
    await house.settle()
    assert phone.received == []


async def test_a_device_that_is_enabled_again_tells_of_its_run_again(house, automate, phone):
    await house.add("flexible", "Pump", power_kw=1, **PUMP)
    pump = house.device_id("pump")
    await automate("notify_planned", phone=phone.device_id, devices=pump)
    await house.let_go("Pump", "device disabled")
    await house.wait(seconds=10)
    dr.async_get(house.hass).async_update_device(pump, disabled_by=None)
    await house.wait(minutes=2)
    assert [title for title, _ in phone.texts] == ["Pump starts at 02:00"]


@pytest.mark.parametrize("how", ["removed", "device disabled", "entry disabled"])
async def test_other_automations_hear_that_its_run_is_dropped(house, machines, how):
    await house.let_go("Washer", how)
    await house.wait(seconds=10)
    dropped = [data["next_start"] for kind, data in house.events if kind == "unplanned" and data["name"] == "Washer"]
    assert dropped == [None]


# Telling of a plan


async def test_a_tap_starts_its_own_device_once(house, machines, phone):
    assert [title for title, _ in phone.texts] == ["Dryer starts at 02:00", "Washer starts at 02:00"]
    notification = phone.about("Washer")
    await phone.tap(notification)
    await phone.tap(notification)
    assert (machines(), house.status("washer"), house.status("dryer")) == (["Washer"], "running", "waiting")
    assert [title for title, _ in phone.texts] == ["Dryer starts at 02:00"]


async def test_a_cancelled_request_takes_its_notification_with_it(house, machines, phone):
    await house.act("peakless.cancel", device_id=house.device_id("washer"))
    await house.wait(seconds=10)
    assert [title for title, _ in phone.texts] == ["Dryer starts at 02:00"]
    await house.set_mode("dryer", "run_now")
    await house.wait(minutes=40)
    assert [data["name"] for kind, data in house.events if kind == "unplanned"] == ["Washer"]


async def test_after_a_skip_it_tells_of_the_next_run_with_its_day(house, automate, phone):
    await house.add("flexible", "Pump", power_kw=1, **PUMP)
    await automate("notify_planned", phone=phone.device_id, devices=house.device_id("pump"))
    await house.act("peakless.cancel", device_id=house.device_id("pump"))
    await house.wait(seconds=10)
    ((title, message),) = phone.texts
    assert title == "Pump starts at 02:00 on Wednesday"
    assert message.startswith("Runs at 02:00 on Wednesday: 0.20 EUR cheaper")


async def test_a_tap_gives_a_held_machine_its_power(house, dishwasher_on_plug, automate, phone):
    await automate("notify_planned", phone=phone.device_id, devices=house.device_id("dishwasher"))
    dishwasher_on_plug.press_start()
    await house.wait(minutes=1)
    assert not dishwasher_on_plug.on
    await phone.tap(phone.about("Dishwasher"))
    await house.wait(minutes=1)
    assert (dishwasher_on_plug.on, house.status("dishwasher")) == (True, "running")


@pytest.fixture
async def dishwasher_on_plug(house, folder):
    plug = await house.plug("Dishwasher", machine((60, 2000)))
    await house.add("programme", "Dishwasher", **plug.entities, duration_minutes=60, hold=True)
    return plug


@pytest.mark.parametrize("tapped", ["the first", "the second"])
async def test_a_run_that_has_moved_keeps_one_notification_and_both_buttons_work(house, machines, phone, tapped):
    first = phone.about("Washer")
    house.publish(lambda start: 0.01 if f"{start:%H:%M}" in ("04:00", "04:15") else 0.3, minutes=15)
    await house.settle()
    assert phone.about("Washer")["title"] == "Washer starts at 04:00"
    await phone.tap(first if tapped == "the first" else phone.about("Washer"))
    assert machines() == ["Washer"]


async def test_a_tap_works_hours_later_and_after_a_restart(house, machines, phone, tmp_path):
    notification = phone.about("Dryer")
    await restart(house, tmp_path / "configuration.yaml", at("01:30", 1))
    await phone.tap(notification)
    assert machines() == ["Dryer"]


async def test_a_tap_during_a_reload_waits_for_it(house, machines, phone):
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    await phone.tap(phone.about("Dryer"))
    await house.do(house.hass.config_entries.async_setup(house.entry.entry_id))
    await house.wait(seconds=10)
    assert machines() == ["Dryer"]


async def test_a_tap_after_the_run_starts_neither_that_nor_the_next(house, machines, phone):
    washer, dryer = phone.about("Washer"), phone.about("Dryer")
    await house.act("button.press", "button.dryer_cancel_run")
    await phone.tap(dryer)
    assert ("", "Dryer no longer waits for that run, so nothing was started.") in phone.texts

    house.jump(at("02:00", 1))
    await house.until(at("02:35", 1), step=300)
    await phone.tap(washer)
    assert (machines(), house.status("washer")) == (["Washer"], "done")
    house.publish(lambda start: 0.1 if start.hour == 5 else 0.3)
    await house.settle()
    await house.request("washer")
    await phone.tap(washer)
    assert (machines(), house.status("washer")) == (["Washer"], "waiting")


async def test_a_load_that_has_run_early_is_not_started_again(house, automate, phone):
    await house.add("flexible", "Pump", **PUMP)
    await automate("notify_planned", phone=phone.device_id, devices=[house.device_id("pump")])
    house.publish(lambda start: 0.1 if start.hour == 4 else 0.3)
    await house.settle()
    await phone.tap(notification := phone.about("Pump"))
    assert house.status("pump") == "running"
    await house.until(at("23:10"), step=300)
    await phone.tap(notification)
    assert (house.status("pump"), house.state("select.pump_mode")) == ("done", "automatic")


async def test_each_phone_has_its_own_devices_and_texts(house, machines, automate, phone, new_phone):
    other = await new_phone("other")
    texts = {"title": "{{ run.name }}: {{ run.start }} bis {{ run.end }}", "message": "Geplant", "button": "Jetzt"}
    await automate("notify_planned", phone=other.device_id, devices=[house.device_id("dryer")], **texts)
    house.publish(lambda start: 0.01 if f"{start:%H:%M}" in ("04:00", "04:15") else 0.3, minutes=15)
    await house.settle()
    assert other.texts == [("Dryer: 04:00 bis 04:30", "Geplant")]
    assert other.about("Dryer")["data"]["actions"][0]["title"] == "Jetzt"
    for foreign in ("OPEN_DOOR", 7, None, "a_b_c_d_e"):
        await other.send_action(foreign)
    await other.tap(other.about("Dryer"))
    assert (machines(), other.shown, len(phone.shown)) == (["Dryer"], [], 1)


@pytest.mark.parametrize(
    ("blueprint", "event", "without"),
    [
        ("notify_planned", "planned", "It runs until 02:30"),
        ("warn_deadline", "deadline_at_risk", "There is too little time or power left."),
    ],
)
async def test_a_name_and_a_reason_stay_text(house, machines, automate, new_phone, blueprint, event, without):
    android, iphone, washer = await new_phone("android"), await new_phone("iphone", "Apple"), house.device_id("washer")
    for each in (android, iphone):
        await automate(blueprint, phone=each.device_id, devices=[washer])
    dr.async_get(house.hass).async_update_device(washer, name_by_user="{{ 1 + 1 }} <b>'A' & B</b>")
    data = next(data for kind, data in house.events if kind == "planned" and data["device_id"] == washer)
    data = {key: value for key, value in data.items() if key != "reason"}
    for more in ({}, {"reason": None}, {"reason": "Waits for <i>{{ 2 + 2 }}"}):
        house.hass.bus.async_fire(f"peakless_{event}", data | more)
        await house.settle()
    assert [each["message"] for each in iphone.received] == [without, without, "Waits for <i>{{ 2 + 2 }}"]
    assert iphone.about("{{ 1 + 1 }} <b>'A' & B</b> ")
    assert android.about("{{ 1 + 1 }} &lt;b&gt;&#39;A&#39; &amp; B&lt;/b&gt; ")["message"].startswith("Waits for &lt;i")


# Warning


async def test_a_deadline_at_risk_is_told_once_to_those_who_asked(house, automate, phone, new_phone):
    other = await new_phone("other")
    for name in ("Washer", "Dryer"):
        await house.add("programme", name, duration_minutes=120)
    await automate("warn_deadline", phone=phone.device_id)
    await automate("warn_deadline", phone=other.device_id, devices=[house.device_id("dryer")], message="Hurry")
    await house.request("dryer")
    assert phone.received == []
    for name in ("washer", "dryer"):
        await house.act("peakless.request", device_id=house.device_id(name), finish_by="23:00")
    await house.wait(minutes=3)
    assert [each["title"] for each in phone.received] == [
        f"{name} may not be ready by 23:00" for name in ("Washer", "Dryer")
    ]
    assert phone.about("Washer")["message"] == "Runs now, but may not finish by 23:00"
    assert other.texts == [("Dryer may not be ready by 23:00", "Hurry")]


# Following


@pytest.fixture
async def heater(house, folder):
    """A load that Peakless does not switch, and plans from 22:15 to 22:30."""
    assert await async_setup_component(house.hass, "homeassistant", {})
    assert await async_setup_component(house.hass, "input_boolean", {"input_boolean": {"lamp": {"initial": True}}})
    house.publish(lambda start: 0.1 if f"{start:%H:%M}" == "22:15" else 0.3, minutes=15)
    await house.add("flexible", "Heater", **PUMP | {"daily_amount": 0.25})
    return {"schedule": "binary_sensor.heater_should_run_now", "entities": ["input_boolean.lamp"]}


async def test_a_plug_a_thermostat_and_actions_follow_the_plan(house, automate, heater):
    hass = house.hass
    hass.states.async_set("sensor.room", "18")
    thermostat = {"platform": "generic_thermostat", "heater": "input_boolean.lamp", "target_sensor": "sensor.room"}
    assert await async_setup_component(hass, "climate", {"climate": thermostat | {"initial_hvac_mode": "heat"}})
    plug, calls = await house.plug("Fan", Motor(100)), async_mock_service(hass, "pool", "set")
    await automate(
        "follow_schedule",
        schedule=heater["schedule"],
        entities=[plug.entities["switch"], "climate.generic_thermostat"],
        **{f"{to}_actions": [{"action": "pool.set", "data": {"to": to}}] for to in ("on", "off")},
    )
    seen = []
    for clock in ("22:14", "22:16", "22:32"):
        await house.until(at(clock))
        seen.append((plug.on, house.state("climate.generic_thermostat")))
    assert seen == [(False, "off"), (True, "heat"), (False, "off")]
    assert [call.data["to"] for call in calls] == ["off", "on", "off"]


async def test_it_catches_up_when_home_assistant_starts_but_not_when_another_is_saved(house, automate, heater):
    await automate("follow_schedule", **heater)
    await house.wait(minutes=1)
    await house.act("input_boolean.turn_on", "input_boolean.lamp")
    await automate("follow_schedule", schedule="schedule.other")
    assert house.state("input_boolean.lamp") == "on"
    house.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await house.wait(seconds=15)
    assert house.state("input_boolean.lamp") == "off"


async def test_a_device_that_was_away_catches_up(house, automate, heater):
    await automate("follow_schedule", **heater)
    house.hass.states.async_set("input_boolean.lamp", "unavailable")
    await house.until(at("22:16"))
    assert house.state("input_boolean.lamp") == "unavailable"
    house.hass.states.async_set("input_boolean.lamp", "off")
    await house.settle()
    assert house.state("input_boolean.lamp") == "on"


@pytest.mark.parametrize(
    ("fallback", "how", "meanwhile"),
    [("leave", "entry disabled", "off"), ("on", "removed", "on")],
)
async def test_without_its_schedule_it_waits_and_then_falls_back(house, automate, heater, fallback, how, meanwhile):
    await automate("follow_schedule", **heater, fallback=fallback, patience=2)
    await reload(house)
    await house.wait(minutes=3)
    await house.let_go("Heater", how)
    await house.wait(minutes=1)
    assert house.state("input_boolean.lamp") == "off"
    await house.wait(minutes=2)
    assert house.state("input_boolean.lamp") == meanwhile


@pytest.mark.parametrize("how", ["entry disabled", "entry removed", "stop"])
async def test_what_it_has_turned_on_does_not_run_on_without_peakless(house, automate, heater, how):
    await automate("follow_schedule", **heater)
    await house.until(at("22:16"))
    assert house.state("input_boolean.lamp") == "on"
    await house.let_go("Heater", how)
    await house.wait(minutes=0 if how == "stop" else 11)
    assert house.state("input_boolean.lamp") == "off"


@pytest.mark.parametrize("how", ["entry disabled", "stop"])
async def test_it_never_cuts_a_running_programme(house, automate, heater, how):
    await house.add("programme", "Washer", duration_minutes=120)
    await automate("follow_schedule", **heater | {"schedule": "binary_sensor.washer_should_run_now"})
    await house.set_mode("washer", "run_now")
    await house.wait(minutes=1)
    await house.let_go("Washer", how)
    await house.wait(minutes=0 if how == "stop" else 11)
    assert house.state("input_boolean.lamp") == "on"


async def test_a_stop_turns_nothing_on(house, automate, heater):
    await automate("follow_schedule", **heater, fallback="on")
    await house.let_go("Heater", "stop")
    assert house.state("input_boolean.lamp") == "off"
