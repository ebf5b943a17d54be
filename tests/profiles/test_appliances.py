"""Every appliance profile, in a running home, through a load and back."""

from datetime import timedelta
from itertools import product

import pytest
from homeassistant.config_entries import SOURCE_RECONFIGURE
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from custom_components.peakless.devices.programme.profile import read_machine, supplied_settings
from custom_components.peakless.profiles import PROFILES, find, obstacles
from tests.integration.conftest import _quick_clock, house  # noqa: F401 - fixtures
from tests.integration.house import at

from .machine import ANSWERS, MachineStandIn

# ruff: noqa: F811 - the tests take the fixture that is imported

pytestmark = pytest.mark.usefixtures("any_release")
APPLIANCES = [key for key, profile in PROFILES.items() if profile.appliance]


async def added(house, key, **options):
    await house.set_up()
    return await MachineStandIn(house.hass, key, "Machine").add_to(house, **options)


async def skip_to(house, moment):
    await house.until(moment, 1800)
    await house.wait(seconds=5)


@pytest.mark.parametrize("key", APPLIANCES)
async def test_a_load_is_started_once_and_one_that_is_started_by_hand_not_at_all(house, key):
    machine = await added(house, key)
    assert obstacles(machine.found("appliance")) == []

    async def status_after(change, *arguments):
        change(*arguments)
        await house.wait(seconds=10)
        return house.status("washer")

    assert await status_after(machine.allow, True) == "waiting"
    if role := machine.part.length:
        await status_after(machine.show_minutes, role, 90)
        ((start, end),) = await house.runs("Washer")
        assert end - start == timedelta(minutes=90)
    await skip_to(house, house.next_start("washer"))
    assert (house.status("washer"), len(machine.writes)) == ("starting", 1)
    assert await status_after(machine.show, "running") == "running"
    assert await status_after(machine.show, "paused") == "running"
    assert await status_after(machine.show, "finished") == "done"
    assert house.notices[-2:] == ["started", "finished"]

    # It is emptied, and remote start stays allowed.
    await house.wait(minutes=3)
    await status_after(machine.open, True)
    await status_after(machine.show, "ready")
    assert await status_after(machine.open, False) == "done"

    await house.act("switch.turn_on", "switch.peakless_observe_only")
    await status_after(machine.allow, False)
    assert await status_after(machine.allow, True) in ("waiting", "starting")
    assert await status_after(machine.show, "running") == "running"
    await house.act("switch.turn_off", "switch.peakless_observe_only")
    assert await status_after(machine.show, "finished") == "done"
    assert await status_after(machine.show, "ready") == "done"
    assert len(machine.writes) == 1


@pytest.mark.parametrize("key", APPLIANCES)
async def test_each_state_is_read_as_its_activity_and_an_unavailable_machine_as_unknown(hass, key):
    machine = await MachineStandIn(hass, key).start()
    binding = machine.found("appliance")
    data = binding.reference() | supplied_settings(binding)
    if machine.part.connection:
        machine.show("ready")
        assert read_machine(hass, data).activity is None
        machine.entities[machine.part.connection].show("on")
    for activity, signs in machine.part.activities.items():
        for sign in signs:
            for states in product(*sign.values()):
                machine.show_states(dict(zip(sign, states, strict=True)))
                assert read_machine(hass, data).activity is activity, states

    for entity in machine.entities.values():
        entity.show("unavailable")
    assert set(vars(read_machine(hass, data)).values()) == {None}


@pytest.mark.parametrize(
    ("key", "state", "without", "writes"),
    [
        ("home_connect", "inactive", (), ["power", "home_connect.start_selected_program"]),
        ("home_connect", "inactive", ("power",), ["home_connect.start_selected_program"]),
        ("smartthings", "stop", (), ["start"]),
        ("smartthings", "stop", ("start",), ["operation"]),
        ("lg_thinq", "sleep", (), ["operation", "operation"]),
    ],
)
async def test_a_start_wakes_the_machine_and_uses_the_control_that_it_has(hass, key, state, without, writes):
    machine = await MachineStandIn(hass, key).start(without=without, state=state)
    if key == "lg_thinq":
        machine.entities["operation"].options.append("wake_up")
    run = await machine.runner(supplied_settings(machine.found("appliance"))["start_action"])
    assert [target for target, _ in await run({})] == writes


async def test_an_oven_is_not_found_and_lends_a_washer_no_door(hass):
    washer = await MachineStandIn(hass, "home_connect").start(without=["door"], disabled=["kind"])
    oven = dr.async_get(hass).async_get_or_create(
        config_entry_id=washer.entry.entry_id, identifiers={("home_connect", "oven")}
    )
    for platform, key in (("sensor", "door"), ("sensor", "operation_state"), ("binary_sensor", "remote_start")):
        er.async_get(hass).async_get_or_create(
            platform, "home_connect", f"oven-{key}", config_entry=washer.entry, device_id=oven.id, translation_key=key
        )
    (found,) = find(hass, "appliance")
    assert (found.entity_id("state"), found.entity_id("door")) == (washer.entity_id("state"), None)
    assert obstacles(found) == []


async def test_a_request_outlasts_a_restart_and_a_start_that_never_shows_is_raised(house):
    machine = await added(house, "home_connect")
    machine.allow(True)
    await house.wait(minutes=1)
    for role in ("state", "remote_start", "door"):
        machine.entities[role].show("unavailable")
    await house.shut_down()
    await house.crash(back_at=house.now + timedelta(minutes=3))
    await skip_to(house, at("02:00", 1))
    assert (house.details("washer")["reason_code"], machine.writes) == ("unreachable", [])

    machine.allow(True)
    machine.show("ready")
    await skip_to(house, house.next_start("washer") or house.now)
    await house.wait(minutes=17)
    start = ("home_connect.start_selected_program", {"device_id": machine.found("appliance").device_id})
    assert (machine.writes, set(house.issues)) == ([start] * 3, {"start_failed"})

    machine.show("running")
    await house.wait(seconds=1)
    assert not house.issues


async def test_a_request_outlasts_a_restart_while_a_cup_is_added_and_removal_starts_nothing(house):
    machine = await added(house, "miele")
    machine.allow(True)
    await house.wait(seconds=2)
    await house.act("peakless.request", device_id=house.device_id("washer"), duration_minutes=45)
    machine.allow(False)
    machine.open(True)
    await house.wait(seconds=10)
    await house.shut_down()
    await house.crash(back_at=house.now + timedelta(minutes=2))
    machine.open(False)
    machine.allow(True)
    await house.wait(seconds=10)
    ((start, end),) = await house.runs("Washer")
    assert end - start == timedelta(minutes=45)

    house.hass.config_entries.async_remove_subentry(house.entry, house.subentry("Washer").subentry_id)
    await skip_to(house, start)
    assert (machine.writes, house.issues) == ([], {})


async def test_the_finish_time_that_the_machine_shows_is_planned_around(house):
    machine = await added(house, "home_connect")
    end = house.now.replace(microsecond=0) + timedelta(minutes=200)
    machine.show("running")
    machine.entities["finish_time"].show(end.isoformat())
    await house.wait(seconds=10)
    assert (await house.runs("Washer"))[0][1] == end


async def test_the_saving_of_a_run_is_counted_without_any_meter(house):
    house.jump(at("00:00", 1))
    machine = await added(house, "home_connect")
    machine.allow(True)
    await house.until(at("02:00", 1), 150)
    machine.show("running")
    await house.until(at("04:00", 1), 150)
    machine.show("finished")
    await house.until(at("04:20", 1), 150)
    # Its 1 kWh has moved from 0.30 to 0.10.
    assert float(house.state("sensor.peakless_saving_today")) == pytest.approx(0.20, abs=0.01)


async def test_its_form_keeps_the_profile_and_hides_what_that_supplies(house):
    machine = await added(house, "miele")
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Washer").subentry_id}
    form = await house.hass.config_entries.subentries.async_init((house.entry.entry_id, "programme"), context=context)
    fields = form["data_schema"].schema
    assert not {"hold", "start_action"} & {*fields, *fields["advanced"].schema.schema}

    await house.answer_appliance("programme", {"name": "Washer", **ANSWERS, "energy_kwh": 2}, context)
    stored = house.subentry("Washer").data
    assert (stored["profile"], stored["energy_kwh"], "start_action" in stored) == ("miele", 2, False)
    await house.wait(seconds=1)
    machine.allow(True)
    await house.wait(seconds=1)
    assert house.status("washer") == "waiting"
