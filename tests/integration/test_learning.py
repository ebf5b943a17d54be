"""Learning the base load and the sun's bias, with the real recorder and the real Energy dashboard."""

import threading
from datetime import UTC, timedelta
from itertools import accumulate
from unittest.mock import patch

import pytest
from homeassistant.components.energy.data import async_get_manager
from homeassistant.components.recorder import get_instance, statistics
from homeassistant.components.recorder.db_schema import Statistics
from homeassistant.components.recorder.models import StatisticMeanType
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
    do_adhoc_statistics,
)
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from peakless.demo.premises import CLOUDS, FORECAST, METER, MODES, PLUGGED_IN

from .house import BERLIN, HOUR, at
from .test_battery_readings import distort

BATTERY_POWER = "sensor.inverter_battery_power"
CHARGER_POWER, SOLAR_POWER = "sensor.charger_power", "sensor.inverter_solar_power"
TYPED_KW = 0.3


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Prepare the database before Home Assistant is made."""


@pytest.fixture
async def record(recorder_mock, house, site):
    """Give the recorder the hours before now, from a function of their local start to kW or to None for a gap."""
    await house.hass.config.async_update(latitude=52.5, longitude=13.4)

    async def record(statistic_id, unit, kw_at, days=2, most_kw_at=None):
        end, is_counter = house.now.replace(minute=0, second=0), unit.endswith("h")
        starts = [end - back * HOUR for back in range(24 * days, 0, -1)]
        powers = [kw_at(start.astimezone(BERLIN)) for start in starts]
        # A counter goes on counting in a gap.
        values = accumulate(5 if kw is None else kw for kw in powers) if is_counter else powers
        rows = [
            {"start": start, "sum" if is_counter else "mean": value * (1 if unit.startswith("k") else 1000)}
            for start, kw, value in zip(starts, powers, values, strict=True)
            if kw is not None
        ]
        for row in rows if most_kw_at else ():
            row["max"] = most_kw_at(row["start"].astimezone(BERLIN)) * (1 if unit.startswith("k") else 1000)
        metadata = {
            "statistic_id": statistic_id,
            "source": "recorder" if "." in statistic_id else statistic_id.split(":")[0],
            "name": None,
            "unit_of_measurement": unit,
            "unit_class": "energy" if is_counter else "power",
            "has_sum": is_counter,
            "mean_type": StatisticMeanType.NONE if is_counter else StatisticMeanType.ARITHMETIC,
        }
        get_instance(house.hass).async_import_statistics(metadata, rows, Statistics)
        await async_wait_recording_done(house.hass)

    return record


async def dashboard(house, *sources):
    assert await async_setup_component(house.hass, "energy", {})
    await (await async_get_manager(house.hass)).async_update({"energy_sources": list(sources)})


def source(kind, inward, outward=None):
    return {"type": kind, "stat_energy_from": inward, "stat_energy_to": outward}


def expected(house):
    """The lowest and the highest base load that the plan counts on."""
    kw = house.entry.runtime_data.loop.outlook.base_load_kw
    return min(kw), max(kw)


def past(house):
    return house.entry.runtime_data.history.past


def charge(local):
    return 7.0 * (1 <= local.hour < 5)


def sun(local):
    return 3.0 * (10 <= local.hour < 14)


async def test_a_nightly_charge_is_no_base_load(record, house, site):
    await record(METER, "W", lambda local: 0.4 + charge(local), days=7)
    await record(CHARGER_POWER, "kW", charge, days=7)
    await site.set_up()
    assert expected(house)[1] > 6

    await site.add("car")
    assert expected(house) == (0.4, 0.4)
    sensor = house.hass.states.get("sensor.peakless_expected_base_load")
    assert (sensor.state, sensor.attributes["next_24_hours_kwh"]) == ("0.4", 9.6)


async def test_without_a_power_sensor_the_stored_journal_tells_what_ran(record, house, site):
    await record(METER, "W", lambda local: 0.4 + charge(local), days=7)
    await site.set_up()
    await site.add("car", advanced={"power_sensor": None})
    assert expected(house) == (TYPED_KW, TYPED_KW)

    key, day = f"peakless.{house.entry.entry_id}.journal", ["0"] * 12 + ["7000"] * 16 + ["0"] * 68
    data = {"end": "2027-01-11T21:00:00+00:00", "series": {house.subentry("Car").subentry_id: ",".join(day * 7)}}
    house.storage[key] = {"version": 1, "minor_version": 1, "key": key, "data": data}
    await house.crash(back_at=house.now)
    assert expected(house) == (0.4, 0.4)


async def test_what_runs_unmeasured_is_noted_and_outlasts_a_reload(record, house, site):
    house.publish(lambda start: 0.1 if start.hour == 22 else 0.3)
    site.base_watts, site.car.level = 400, 20
    await site.set_up()
    await site.add("car", advanced={"power_sensor": None})
    await site.add("hot_water")
    await site.add_load("flexible", "first", 2000, daily_amount=1, earliest="22:00", finish_by="06:00")
    await site.by_hand(PLUGGED_IN, True)
    await house.until(at("22:46"), step=30)
    assert site.grid_watts > 9000

    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.settle()
    assert [past(house).used_kw[at(clock)] for clock in ("22:15", "22:30")] == pytest.approx([0.4, 0.4], abs=0.05)


async def test_removing_peakless_deletes_the_journal_with_its_other_files(record, house, site):
    await site.set_up()
    await house.until(at("22:31"), step=30)
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    assert f"peakless.{house.entry.entry_id}.journal" in house.storage

    await house.wait(minutes=1)
    await house.do(house.hass.config_entries.async_remove(house.entry.entry_id))
    await house.wait(minutes=1)
    assert [key for key in house.storage if key.startswith("peakless")] == []


async def test_the_dashboards_counters_add_up_with_sun_battery_gaps_and_a_replaced_meter(record, house, site):
    def discharge(local):
        return 0.5 * (local.hour >= 18)

    await record("utility:import", "kWh", lambda t: None if t.hour == 15 else 0.7 * (not sun(t)) - discharge(t), 3)
    await record("sensor.export", "Wh", lambda local: 1.3 * bool(sun(local)), 3)
    # This inverter sleeps at night.
    await record("sensor.yield", "kWh", lambda local: sun(local) if 7 <= local.hour < 17 else None, 3)
    await record("sensor.discharged", "kWh", discharge, 3)
    await record("sensor.charged", "kWh", lambda local: 1.0 * bool(sun(local)), 3)
    await dashboard(
        house,
        source("grid", "sensor.old_meter"),
        source("grid", "utility:import", "sensor.export"),
        source("solar", "sensor.yield"),
        source("battery", "sensor.discharged", "sensor.charged"),
    )
    await house.set_up()

    assert expected(house) == (0.7, 0.7)
    assert [at(clock) in past(house).used_kw for clock in ("03:00", "12:00", "15:00", "16:00")] == [1, 1, 0, 0]


async def test_sensors_of_either_sign_add_up(record, house, site):
    await record(METER, "kW", lambda local: -(0.6 - sun(local) + 1.0 * bool(sun(local))))
    await record(SOLAR_POWER, "W", lambda local: -sun(local))
    await record("sensor.inverter_battery_power", "W", lambda local: -1.0 * bool(sun(local)))
    await site.set_up(connection={"meter_inverted": True})
    await site.add("solar")
    await site.add("battery")

    assert expected(house) == (0.6, 0.6)


def not_learning(house):
    return house.issues["not_learning"].translation_placeholders["parts"] if "not_learning" in house.issues else None


@pytest.mark.parametrize("has_all_four", [True, False])
async def test_a_battery_that_is_entered_by_direction_is_read(record, house, site, has_all_four):
    flows = {
        "stat_energy_from_solar": lambda local: 1.0 * bool(sun(local)),
        "stat_energy_to_home": lambda local: 0.5 * (local.hour >= 18),
    }
    if has_all_four:
        flows["stat_energy_from_grid"] = lambda local: 2.0 * (local.hour == 3)
        flows["stat_energy_to_grid"] = lambda local: 1.5 * (local.hour == 19)

    def grid(local):
        return 0.5 - sun(local) + sum(kw(local) * (1 if "from" in key else -1) for key, kw in flows.items())

    await record(METER, "W", grid)
    await record("sensor.yield", "kWh", sun)
    for key, kw in flows.items():
        await record(f"sensor.{key}", "kWh", kw)
    await dashboard(house, source("solar", "sensor.yield"), {"type": "battery"} | {k: f"sensor.{k}" for k in flows})
    await site.set_up()

    assert (expected(house), house.issues) == ((0.5, 0.5), {})


async def test_a_battery_of_which_nothing_is_known_leaves_the_typed_load_and_is_named(record, house, site):
    await record(METER, "W", lambda _: 0.0)
    await dashboard(house, source("battery", "sensor.discharged", "sensor.charged"))
    await site.set_up()
    assert (expected(house), not_learning(house)) == ((TYPED_KW, TYPED_KW), "sensor.discharged, sensor.charged")

    await dashboard(house)
    await house.act("peakless.replan")
    assert (expected(house), house.issues) == ((0, 0), {})


@pytest.mark.parametrize("part", ["Solar", "first", "sensor.import"])
async def test_whatever_stops_learning_is_named_after_six_hours(record, house, site, part):
    house.jump(at("09:15", 1))
    if part == "sensor.import":
        await dashboard(house, source("grid", part))
        await house.set_up()
    else:
        await site.set_up()
    if part == "Solar":
        await house.hass.config.async_update(latitude=30.0)
        await site.add("solar", power_sensor=None, curtailment={"dial": None})
    elif part == "first":
        await site.by_hand("input_boolean.first", True)
        await house.act("switch.turn_on", "switch.peakless_observe_only")
        answers = site.answers("car", switch="input_boolean.first", advanced={"power_sensor": None})
        await house.add("car", "first", **answers)
        await site.by_hand(PLUGGED_IN, True)
    await house.until(at("15:00", 1), step=170)
    assert not_learning(house) is None
    await house.until(at("15:50", 1), step=170)
    assert not_learning(house) == part


async def test_an_hour_with_one_false_reading_is_left_out(record, house, site):
    def is_false(local):
        return local.hour == 20

    await record(METER, "W", lambda t: 0.4 + 1.8 * is_false(t), most_kw_at=lambda t: 655.35 if is_false(t) else 3)
    await site.set_up()
    assert expected(house) == (0.4, 0.4)


async def test_a_counter_that_drops_and_comes_back_is_left_out(record, house, site):
    await record("sensor.import", "kWh", lambda local: {20: -70, 21: 70.8}.get(local.hour, 0.4))
    await dashboard(house, source("grid", "sensor.import"))
    await house.set_up()
    await house.set_options(connection={"fuse_amps": 25, "phases": "1"})
    assert expected(house) == (0.4, 0.4)


@pytest.mark.parametrize("has_counters", [False, True])
@pytest.mark.parametrize("reversed_sensor", [METER, BATTERY_POWER])
async def test_nothing_is_learned_from_statistics_of_the_wrong_sign(record, house, site, reversed_sensor, has_counters):
    def battery(local):
        return 0.4 * (local.hour >= 18) - 1.0 * bool(sun(local))

    def grid(local):
        return 0.6 - sun(local) - battery(local)

    for sensor, kw in ((METER, grid), (BATTERY_POWER, battery), (SOLAR_POWER, sun)):
        sign = -1 if sensor == reversed_sensor else 1
        await record(sensor, "W", lambda local, kw=kw, sign=sign: sign * kw(local), days=3)
    if has_counters:
        for name, kw in (("grid", grid), ("battery", battery)):
            await record(f"sensor.from_{name}", "kWh", lambda local, kw=kw: max(kw(local), 0), days=3)
            await record(f"sensor.to_{name}", "kWh", lambda local, kw=kw: max(-kw(local), 0), days=3)
        await dashboard(house, *(source(n, f"sensor.from_{n}", f"sensor.to_{n}") for n in ("grid", "battery")))
    await site.set_up()
    await site.add("solar")
    await site.add("battery")

    assert expected(house) == ((0.6, 0.6) if has_counters else (TYPED_KW, TYPED_KW))
    assert list(house.issues) == ([] if has_counters else ["base_load_negative"])


async def test_a_battery_that_is_found_reversed_is_unlearned_and_counts_again_once_flipped(record, house, site, repair):
    await record(METER, "W", lambda _: 1.5)
    await record(BATTERY_POWER, "W", lambda _: -0.5)
    site.base_watts = 2000
    distort(site, BATTERY_POWER, -1)
    await site.set_up()
    await site.add("battery", modes=dict.fromkeys(MODES))
    assert expected(house) == (1.0, 1.0)
    await house.until(at("22:31"))
    assert (expected(house), list(house.issues)) == ((TYPED_KW, TYPED_KW), ["battery_reversed"])
    await repair("battery_reversed")
    await house.settle()
    assert expected(house) == (2.0, 2.0)


async def test_the_last_minutes_of_a_renamed_meter_in_another_unit_count(record, house, site):
    assert await async_setup_component(house.hass, "sensor", {})
    entity_id = er.async_get(house.hass).async_get_or_create("sensor", "meter", "1").entity_id
    attributes = {"device_class": "power", "state_class": "measurement"}
    for minute, (value, unit) in enumerate([(900, "W"), (1200, "W"), (1.5, "kW")]):
        house.hass.states.async_set(entity_id, value, attributes | {"unit_of_measurement": unit})
        await async_wait_recording_done(house.hass)
        house.jump(house.now + timedelta(minutes=5))
        do_adhoc_statistics(house.hass, start=at(f"22:{5 * minute:02}").astimezone(UTC))
        await async_wait_recording_done(house.hass)
    await house.set_up(meter=entity_id)
    house.rename(entity_id, "sensor.mains")
    await async_wait_recording_done(house.hass)
    await house.wait(seconds=5)
    await house.crash(back_at=house.now)

    assert past(house).used_kw == pytest.approx({at("22:00"): 1.2})


async def test_a_month_is_read_in_the_recorders_threads_and_not_for_each_reading(record, house, site, caplog):
    await record(METER, "W", lambda _: 0.5, days=30)
    queries = []

    @event.listens_for(get_instance(house.hass).engine, "before_cursor_execute")
    def note(connection, cursor, statement, *_):
        if "FROM statistics " in statement and not threading.current_thread().name.startswith("Recorder"):
            queries.append(threading.current_thread().name.split("_")[0])

    await house.set_up(meter=METER)
    await house.until(at("22:01"), step=1)
    await house.act("peakless.replan")
    house.jump(at("22:15"))
    await house.wait(seconds=10)

    assert (queries, len(past(house).used_kw)) == (["DbWorker"], 28 * 96)
    assert "blocking" not in caplog.text


async def test_a_failing_recorder_and_a_damaged_journal_cost_no_plan(record, house, site):
    await record(METER, "W", lambda _: 0.5)
    key = "peakless.{}.journal"
    await house.set_up(meter=METER)
    house.storage[key.format(house.entry.entry_id)] = {"version": 1, "data": {"end": 3, "series": {"grid": "a"}}}
    await house.crash(back_at=house.now)
    with patch.object(statistics, "session_scope", side_effect=OperationalError("", None, OSError())) as failing:
        house.jump(at("23:00"))
        await house.wait(seconds=10)

    assert (failing.called, expected(house), list(house.issues)) == (True, (0.5, 0.5), ["file_damaged"])


def planned_share(house):
    """What the plan counts on now, as a share of what the source says."""
    runtime = house.entry.runtime_data
    details = runtime.devices[house.subentry("Solar").subentry_id].reporter.summary.details
    assert runtime.loop.outlook.scenario.pv_kw[0] == pytest.approx(details["forecast_kw"], abs=1e-3)
    return details["correction"]


async def test_a_dull_noon_lowers_the_plans_sun_until_the_source_is_another(record, house, site):
    house.jump(at("12:00", 1))
    await site.by_hand(CLOUDS, 60)
    await site.set_up()
    await site.add("solar")
    assert planned_share(house) == 1

    await house.until(at("12:31", 1), step=150)
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.settle()
    assert 0.4 < planned_share(house) < 0.6

    house.hass.states.async_set("sensor.better", "1", house.hass.states.get(FORECAST).attributes)
    solar = house.subentry("Solar")
    data = {**solar.data, "forecast_sensors": ["sensor.better"]}
    house.hass.config_entries.async_update_subentry(house.entry, solar, data=data)
    await house.settle()
    assert planned_share(house) == 1


@pytest.mark.parametrize("by", ["peakless", "the export limit"])
async def test_nothing_is_learned_from_curtailed_time(record, house, site, by):
    house.jump(at("12:00", 1))
    house.publish(lambda _: -0.06 if by == "peakless" else 0.08)
    await site.set_up({"feed_in_follows_price": True}, connection={} if by == "peakless" else {"export_limit_kw": 1})
    if by != "peakless":
        await site.by_hand("input_number.export_limit", 1000)
    await site.add("solar", curtailment={} if by == "peakless" else {"dial": None})
    await house.until(at("12:31", 1), step=150)

    assert (float(house.state(SOLAR_POWER)) < 1500, planned_share(house)) == (True, 1)


async def test_with_no_forecast_the_plan_counts_on_the_usual_day(record, house, site):
    await record(SOLAR_POWER, "W", sun)
    await site.set_up()
    await site.add("solar")
    site.forecast = lambda _: {"state": "unavailable", "attributes": {}}
    site.follow()
    del house.storage[f"peakless.{house.entry.entry_id}.sun"]
    await house.crash(back_at=house.now)

    slots = {slot["start"]: slot["pv_kw"] for slot in (await house.act("peakless.get_plan"))["slots"]}
    assert [slots[at(clock, 1).astimezone(UTC).isoformat()] for clock in ("08:00", "12:00")] == pytest.approx(
        [0, 3], abs=0.01
    )
