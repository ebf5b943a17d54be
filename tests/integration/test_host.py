"""Being a good guest in Home Assistant."""

import threading
from unittest.mock import patch

import pytest
from highspy import Highs
from homeassistant.components.recorder import get_instance, history
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState
from pytest_homeassistant_custom_component.components.recorder.common import async_wait_recording_done
from sqlalchemy.exc import SQLAlchemyError

from custom_components.peakless.solver_core.planning import planner
from custom_components.peakless.solver_core.planning.search.solving import solve
from peakless.demo.house import machine

from .hardware import WATTS
from .house import at


class TestWithTheRecorder:
    @pytest.fixture
    def mock_recorder_before_hass(self, async_test_recorder):
        """Prepare the database before Home Assistant is made."""

    async def test_a_large_plan_is_recorded_whole(self, recorder_mock, house, caplog):
        await house.set_up()
        for number in range(5):
            await house.add("flexible", f"Load {number}")
            await house.add("programme", f"Machine {number}")
            await house.act(
                "peakless.request", device_id=house.device_id(f"machine_{number}"), finish_by=at("22:00", 2)
            )
        plan = await house.act("peakless.get_plan")
        assert (len(plan["slots"]), len(plan["appliances"])) == (192, 10)

        await async_wait_recording_done(house.hass)
        entity_ids = [each for each in house.hass.states.async_entity_ids() if each != "sensor.prices"]
        recorded = await get_instance(house.hass).async_add_executor_job(
            history.get_significant_states, house.hass, at("21:00"), None, entity_ids
        )
        assert all(recorded[each][-1].attributes["friendly_name"] for each in entity_ids)
        assert "exceed maximum size" not in caplog.text

    async def test_a_machine_is_added_although_its_history_cannot_be_read(self, recorder_mock, house):
        await house.set_up()
        house.hass.states.async_set("sensor.washer", "0", WATTS)
        with patch.object(history, "state_changes_during_period", side_effect=SQLAlchemyError) as look_up:
            await house.add("programme", "Washer", power_sensor="sensor.washer")
        assert (look_up.called, house.status("washer")) == (True, "idle")

    async def test_a_machine_that_is_added_in_a_lull_of_its_programme_is_not_cut(self, recorder_mock, house):
        plug = await house.plug("Washer", machine((10, 2000), (1, 5), (60, 300)))
        await house.set_up()
        plug.press_start()
        await house.wait(minutes=10, seconds=20)
        await async_wait_recording_done(house.hass)
        await house.add("programme", "Washer", **plug.entities, hold=True)
        await house.wait(minutes=2)
        assert (house.status("washer"), plug.commands) == ("running", [])


async def test_solves_run_in_one_thread_and_one_at_a_time(house, pump):
    threads, solving, run = set(), threading.Lock(), Highs.run

    def watched(*arguments, **options):
        assert solving.acquire(blocking=False)
        threads.add(threading.current_thread())
        try:
            return run(*arguments, **options)
        finally:
            solving.release()

    # The tests share their solves, and these have to be made.
    with patch.object(Highs, "run", watched), patch.object(planner, "solve", solve):
        for _ in range(3):
            await house.hass.services.async_call("peakless", "replan")
            await house.hass.config_entries.async_reload(house.entry.entry_id)
        await house.settle()
    assert [each.name for each in threads] == ["peakless_0"]
    assert (await house.act("peakless.get_plan"))["method"] == "exact"


async def test_nothing_is_switched_until_home_assistant_has_started(house, held):
    house.hass.set_state(CoreState.starting)
    await house.crash(back_at=at("02:10", 1))
    await house.wait(minutes=2)
    assert (held.on, house.status("dishwasher")) == (False, "waiting")

    house.hass.set_state(CoreState.running)
    house.hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
    await house.wait(minutes=1)
    assert held.on
