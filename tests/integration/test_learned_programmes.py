"""A programme's profile is learned from its plug, planned with, and kept."""

import pytest

from .house import at

LENGTH = "sensor.dishwasher_programme_length"


def learned(house):
    state = house.hass.states.get(LENGTH)
    return float(state.state), state.attributes["usual_kwh"], state.attributes["learned_runs"]


async def test_a_run_is_learned_across_a_reload_outlasts_a_crash_and_reaches_the_plan(house, dishwasher):
    answers = {"name": "Dishwasher", **dishwasher.entities, "duration_minutes": 90, "energy_kwh": 3}
    context = {"source": "reconfigure", "subentry_id": house.subentry("Dishwasher").subentry_id}
    await house.answer_appliance("programme", answers, context)
    await house.wait(minutes=1)
    assert learned(house) == (90, 3, 0)

    dishwasher.press_start()
    await house.until(at("22:30"))
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.until(at("23:25"))
    minutes, kwh, runs = learned(house)
    assert (minutes, kwh, runs) == (pytest.approx(60, abs=1), pytest.approx(1, rel=0.05), 1)

    await house.crash(back_at=at("23:30"))
    assert learned(house) == (minutes, kwh, 1)

    # Two thirds of its energy go in the first 20 minutes. Only a plan that knows so begins with the cheap half hour.
    house.publish(lambda start: {"03:00": 0.05, "03:15": 0.05}.get(f"{start:%H:%M}", 0.3), minutes=15)
    await house.request("dishwasher")
    await house.wait(minutes=1)
    ((start, end),) = await house.runs("Dishwasher")
    assert (start, round((end - start).total_seconds() / 60)) == (at("03:00", 1), minutes)
    assert house.cost("dishwasher") == pytest.approx(0.75 * 0.05 + 0.25 * 0.3, rel=0.05)


@pytest.mark.parametrize("run", [{"length": 0, "kw": [1]}, {"length": 60, "kw": []}, {"length": 60, "kw": ["nan"]}])
async def test_a_damaged_history_leaves_no_machine_dead(house, held, run):
    stored = house.storage[f"peakless.{house.entry.entry_id}"]["data"]["appliances"]
    stored[house.subentry("Dishwasher").subentry_id]["history"] = {"typed": {"length": 3600, "kw": [1]}, "runs": [run]}
    await house.crash(back_at=at("22:02"))
    await house.wait(minutes=3)
    assert "file_damaged" in house.issues
    assert (held.on, learned(house)) == (True, (60, 1, 0))
