"""Pool pumps, boilers and dehumidifiers."""

from datetime import UTC, datetime, timedelta

import pytest
from homeassistant.exceptions import ServiceValidationError
from pytest import approx  # noqa: PT013

from peakless.demo.house import Motor

from .hardware import Boiler
from .house import HOUR, at, moves

NIGHT = {"earliest": "22:00", "finish_by": "06:00"}


def length(runs):
    return sum((end - start for start, end in runs), timedelta())


async def test_a_load_runs_in_the_cheapest_hours_of_a_window_over_midnight(house, pump):
    assert (house.status("pump"), house.next_start("pump")) == ("waiting", at("02:00", 1))
    assert house.cost("pump") == approx(0.20)

    await house.until(at("05:00", 1))
    assert moves(pump) == [("02:00", True), ("04:00", False)]
    assert pump.commands == [True, False]
    assert (house.status("pump"), house.next_start("pump")) == ("done", at("02:00", 2))
    assert house.notices == ["planned", "started", "planned", "finished"]


async def test_a_window_over_the_spring_change_is_short(house):
    house.jump(datetime(2027, 3, 27, 23, 55, tzinfo=UTC))
    house.publish(lambda _: 0.3, start=datetime(2027, 3, 27, 23, tzinfo=UTC))
    await house.set_up()
    need = {"power_kw": 3, "daily_amount": 12, "daily_unit": "kwh"}
    await house.add("flexible", "Car", **need, earliest="01:00", finish_by="05:00")
    await house.wait(minutes=5)

    plan = await house.act("peakless.get_plan")
    assert plan["appliances"][0]["runs"][0]["kwh"] == approx(9)
    assert plan["shortfalls"] == [{"name": "Car", "cause": "window", "kwh": approx(3)}]
    assert "deadline_at_risk" in house.notices


async def test_the_repeated_autumn_hour_is_used_once(house):
    cheap = datetime(2027, 10, 31, tzinfo=UTC)
    house.jump(cheap - 2 * HOUR)
    quarters = [0.05 if 8 <= quarter < 12 else 0.30 for quarter in range(100)]
    house.hass.states.async_set("sensor.prices", "0.3", {"unit_of_measurement": "EUR/kWh", "today": quarters})
    plug = await house.plug("Heater", Motor(2000), on=False)
    await house.set_up()
    await house.add("flexible", "Heater", **plug.entities, power_kw=2, daily_amount=1)
    plan = await house.act("peakless.get_plan")
    assert sum(not slot["estimated"] for slot in plan["slots"]) == 100
    assert house.cost("heater") == approx(0.10)

    await house.until(cheap + 3 * HOUR)
    assert [(moment.replace(second=0), on) for moment, on in plug.switched] == [(cheap, True), (cheap + HOUR, False)]


@pytest.mark.parametrize("minutes", [60, 15])
async def test_hourly_and_quarterly_prices_give_the_same_plan(house, minutes):
    house.publish(lambda start: 0.10 + abs(start.hour - 3) / 100, minutes=minutes)
    await house.set_up()
    await house.add("flexible", "Heater", power_kw=2, daily_amount=3, **NIGHT)
    assert (await house.runs("Heater"))[0] == (at("02:00", 1), at("05:00", 1))
    assert house.cost("heater") == approx(2 * (0.11 + 0.10 + 0.11))


async def test_a_half_done_job_gets_the_rest_and_no_more(house):
    plug = await house.plug("Pump", Motor(1000), on=False)
    house.publish(lambda start: 0.1 if start < at("02:00", 1) else 0.3)
    await house.set_up()
    await house.add("flexible", "Pump", **plug.entities, daily_amount=4, **NIGHT)
    await house.until(at("00:00", 1))

    house.publish(lambda start: 0.01 if start >= at("06:00", 1) else 0.02 if start >= at("03:00", 1) else 0.1)
    await house.until(at("00:30", 1))
    await house.crash(back_at=at("00:40", 1))
    await house.until(at("08:00", 1))
    assert moves(plug) == [("22:00", True), ("00:00", False), ("03:00", True), ("05:00", False)]


async def test_a_plug_switched_by_hand_stays_on_for_the_override_time(house, pump):
    await house.set_options(override_minutes=30)
    await house.wait(minutes=5)
    pump.switch(on=True)
    await house.until(at("22:30"))
    assert (house.status("pump"), pump.commands) == ("overridden", [])

    await house.until(at("22:40"))
    assert (house.status("pump"), pump.commands) == ("waiting", [False])
    assert moves(pump)[1] in [("22:35", False), ("22:36", False)]
    assert house.details("pump")["remaining_minutes"] in (90, 95)


async def test_a_second_press_is_an_override_too(house, pump):
    await house.until(at("01:40", 1))
    pump.switch(on=True)
    await house.until(at("02:10", 1))
    pump.switch(on=False)
    await house.until(at("03:05", 1))
    assert (house.status("pump"), pump.commands) == ("overridden", [])


async def test_a_plug_that_comes_back_switched_on_is_no_override(house, pump):
    pump.drop_out()
    await house.wait(minutes=2)
    pump.switch(on=True)
    pump.is_reachable = True
    await house.wait(minutes=2)
    assert (house.status("pump"), pump.on) == ("waiting", False)


async def test_a_run_that_is_extended_at_a_slots_edge_is_not_interrupted(house):
    plug = await house.plug("Pump", Motor(1000), on=False)
    plug.lag_seconds = 2
    house.publish(lambda start: 0.1 if start.hour in (22, 3) else 0.3)
    await house.set_up()
    await house.add("flexible", "Pump", **plug.entities, daily_amount=2, **NIGHT)
    await house.wait(seconds=20)
    await house.until(at("22:59:55"))
    assert (await house.runs("Pump"))[0][1] == at("23:00")

    house.jump(at("23:00"))
    house.publish(lambda start: 0.1 if start.hour in (22, 23) else 0.3)
    await house.until(at("23:01"), step=1)
    await house.until(at("23:50"))
    assert plug.commands == [True]


async def test_a_boiler_whose_thermostat_is_open_has_not_used_its_energy(house):
    plug = await house.plug("Boiler", Boiler(2000, lacks_wh=1000, use_watts=0), on=False)
    house.publish(lambda start: 0.1 if start.hour >= 22 else 0.3)
    await house.set_up()
    await house.set_options(import_limit_kw=3)
    await house.add("flexible", "Boiler", **plug.entities, power_kw=2, daily_amount=4, daily_unit="kwh", **NIGHT)
    await house.until(at("23:00"))
    assert (plug.on, plug.watts()) == (True, 0)
    assert house.details("boiler")["remaining_minutes"] in (90, 95)

    # Its relay is closed, so the thermostat may close at any time.
    plan = await house.act("peakless.get_plan")
    assert plan["slots"][0]["grid_kw"] == approx(2.3)


async def test_a_boiler_that_is_hot_is_not_at_risk(house):
    plug = await house.plug("Boiler", Boiler(2000, lacks_wh=1000), on=False)
    await house.set_up()
    await house.add("flexible", "Boiler", **plug.entities, power_kw=2, daily_amount=6, daily_unit="kwh", **NIGHT)
    await house.until(at("06:30", 1))
    assert "started" in house.notices
    assert "deadline_at_risk" not in house.notices


async def test_a_run_is_not_taken_up_again_long_after_its_window(house, pump):
    await house.until(at("03:00", 1))
    pump.switch(on=False)
    await house.crash(back_at=at("07:00", 1))
    await house.wait(minutes=2)
    assert pump.commands == [True]


async def test_a_window_that_the_clocks_skip_comes_an_hour_later(house):
    change = datetime(2027, 3, 28, 1, tzinfo=UTC)
    house.jump(change - HOUR)
    house.publish(lambda start: 0.1 if start.hour == 14 else 0.3, start=change - HOUR)
    await house.set_up()
    await house.add("flexible", "Pump", daily_amount=1, earliest="02:00", finish_by="03:00")
    assert await house.runs("Pump") == [(change, change + HOUR)]


async def test_a_finish_by_time_that_leaves_no_room_is_refused(house, pump):
    with pytest.raises(ServiceValidationError, match="too short for its daily need"):
        await house.act("time.set_value", "time.pump_finish_by", time="23:00")
    await house.act("time.set_value", "time.pump_finish_by", time="03:00")
    assert (at("02:00", 1), at("03:00", 1)) in await house.runs("Pump")


async def test_cancelling_between_two_windows_skips_the_next(house):
    await house.set_up()
    await house.add("flexible", "Pump", daily_amount=2, earliest="23:00", finish_by="06:00")
    await house.act("peakless.cancel", device_id=house.device_id("pump"))
    await house.until(at("02:30", 1))
    assert (house.status("pump"), house.next_start("pump")) == ("idle", at("02:00", 2))


async def test_a_plug_that_ignores_commands_is_retried_and_raised(house, pump):
    pump.is_deaf = True
    await house.set_mode("pump", "run_now")
    await house.wait(minutes=2)
    assert (pump.commands, set(house.issues)) == ([True] * 3, {"not_obeying"})

    pump.is_deaf = False
    await house.wait(minutes=6)
    assert (pump.on, house.issues) == (True, {})


async def test_run_now_meets_the_need_and_returns_to_automatic(house, pump):
    await house.set_mode("pump", "run_now")
    await house.until(at("03:00", 1))
    assert moves(pump) == [("22:00", True), ("00:00", False)]
    assert house.state("select.pump_mode") == "automatic"


async def test_a_cancelled_window_is_skipped_until_it_is_requested_again(house, pump):
    await house.act("peakless.cancel", device_id=house.device_id("pump"))
    assert house.next_start("pump") == at("02:00", 2)
    await house.act("peakless.request", device_id=house.device_id("pump"))
    assert house.next_start("pump") == at("02:00", 1)


async def test_the_shortest_run_holds_against_jagged_prices(house):
    house.publish(lambda start: 0.1 if start.minute == 0 else 0.3, minutes=15)
    await house.set_up()
    await house.add("flexible", "Pump", daily_amount=2, **NIGHT, advanced={"min_on_minutes": 60})
    runs = await house.runs("Pump")
    assert min(end - start for start, end in runs) >= HOUR
    assert length(runs) == 4 * HOUR


async def test_a_block_rate_keeps_two_loads_apart(house):
    await house.set_up(advanced={"block_threshold_kw": 2.5, "block_surcharge_per_kwh": 0.1})
    for name in ("Pump", "Heater"):
        await house.add("flexible", name, power_kw=2, daily_amount=1, **NIGHT)
    plan = await house.act("peakless.get_plan")
    assert max(slot["grid_kw"] for slot in plan["slots"]) == approx(2.3)
    assert float(house.state("sensor.peakless_planned_cost")) == approx(0.40)


async def test_a_load_that_is_short_gets_the_last_minutes_of_its_window_too(house, pump):
    entries = house.hass.config_entries
    await entries.async_unload(house.entry.entry_id)
    house.jump(at("05:51", 1))
    await entries.async_setup(house.entry.entry_id)
    await house.until(at("06:30", 1))
    assert moves(pump) == [("05:51", True), ("06:05", False)]
