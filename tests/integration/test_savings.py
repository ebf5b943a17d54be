"""The cost and saving sensors. Power costs 0.30, and 0.10 from 02:00 to 04:00."""

from datetime import datetime, timedelta

import pytest
from homeassistant.components.recorder import get_instance, statistics
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import CoreState
from pytest import approx  # noqa: PT013
from pytest_homeassistant_custom_component.common import async_capture_events
from pytest_homeassistant_custom_component.components.recorder.common import (
    async_wait_recording_done,
    do_adhoc_statistics,
)

from peakless.demo.house import machine
from peakless.demo.premises import METER, PLUGGED_IN
from tests.stored import holds, read_sample

from .house import at

COST_TODAY, COST = "sensor.peakless_cost_today", "sensor.peakless_total_cost"
SAVING_TODAY, SAVING = "sensor.peakless_saving_today", "sensor.peakless_total_saving"
SENSORS = (COST_TODAY, COST, SAVING_TODAY, SAVING)
STEP = 150


def shown(house, entity_id, attribute=None):
    state = house.hass.states.get(entity_id)
    return state.attributes[attribute] if attribute else float(state.state)


def ledgers(house):
    return house.storage[f"peakless.{house.entry.entry_id}.ledger"]


async def reload(house):
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))


@pytest.fixture
async def late(house, site):
    """01:00, in a home of 1 kW with a meter."""
    house.jump(at("01:00", 1))
    site.base_watts = 1000
    site.follow()
    await site.set_up(base_load_kw=1)


async def test_a_held_programme_saves_once_it_has_run_also_across_a_crash(house):
    house.jump(at("23:45"))
    plug = await house.plug("Dishwasher", machine((20, 2000), (40, 500)))
    await house.set_up()
    await house.set_options(advanced={"method": "fast"})
    await house.add("programme", "Dishwasher", **plug.entities, duration_minutes=60, hold=True)
    plug.press_start()
    await house.wait(minutes=1)
    await house.until(at("01:05", 1), STEP)
    await house.crash(back_at=at("01:15", 1))
    await house.until(at("01:55", 1), STEP)
    assert (plug.on, shown(house, SAVING)) == (False, approx(0, abs=0.001))
    await house.until(at("03:10", 1))
    assert (shown(house, COST), shown(house, SAVING_TODAY)) == approx((0.1, 0.2), abs=0.01)
    assert shown(house, SAVING, "baseline_cost") == approx(0.3, abs=0.011)
    assert shown(house, COST, "covers") == "devices"
    assert 10 <= shown(house, COST_TODAY, "uncounted_minutes") <= 20

    totals = shown(house, COST), shown(house, SAVING)
    await house.let_go("Dishwasher", "removed")
    await house.wait(minutes=10)
    assert (shown(house, COST), shown(house, SAVING)) == approx(totals, abs=0.001)


async def test_a_flexible_load_would_have_begun_with_its_window(house, site, late):
    await site.add_load("flexible", "first", 1000, daily_amount=1, earliest="01:15", finish_by="06:00")
    await house.until(at("04:05", 1), STEP)
    # It would have had 45 minutes before 02:00.
    assert shown(house, SAVING) == approx(0.75 * 0.2, abs=0.01)
    assert (shown(house, COST), shown(house, COST, "covers")) == (approx(0.3 + 0.2 + 0.025 + 0.1, abs=0.01), "home")


@pytest.mark.parametrize(("answers", "saving"), [({}, 11.04 * 0.2), ({"plugged_in": None}, 0)], ids=["plug", "no plug"])
async def test_a_car_would_have_charged_from_its_arrival_if_that_is_known(house, site, late, answers, saving):
    site.car.level = 55
    await site.by_hand(PLUGGED_IN, True)
    await site.add("car", **answers)
    await house.until(at("04:05", 1), STEP)
    assert (site.car.level, shown(house, SAVING)) == (approx(80, abs=1), approx(saving, abs=0.05))


async def test_a_tank_would_have_heated_when_it_was_used(house, site, late):
    site.tank.temperature = 52
    await site.add("hot_water")
    await house.until(at("01:10", 1), STEP)
    site.tank.temperature -= 1 / site.tank.kwh_per_kelvin
    await house.until(at("04:05", 1), STEP)
    # That kWh, and the standing loss of 40 W in the hour before 02:00.
    assert shown(house, SAVING) == approx(1.04 * 0.2, abs=0.02)


async def test_a_battery_saves_the_gap_in_price_less_its_losses(house, site, late):
    site.battery.level = 5
    await site.add("battery", capacity_kwh=10)
    await house.until(at("04:00", 1), STEP)
    stored_kwh = (site.battery.level - 5) / 10
    assert stored_kwh > 7
    await house.until(at("04:05", 1), STEP)  # While it charges, the reported level is behind.
    worth = (site.battery.level - 5) / 10 * 0.95 * (22 * 0.3 + 2 * 0.1) / 24
    assert shown(house, SAVING, "stored_value") == approx(worth, abs=0.04)
    await house.until(at("04:30", 1))
    bills = shown(house, SAVING, "baseline_cost") - shown(house, COST)
    # A level that is reported late makes the baseline's battery seem a little fuller, and so the saving smaller.
    # The baseline is also rounded to the cent.
    assert -0.035 < bills - (0.15 - stored_kwh / 0.95 * 0.1) <= 0.005


async def test_curtailing_saves_what_the_export_would_have_cost(house, site):
    house.jump(at("11:55", 1))
    house.publish(lambda start: -0.06 if start.hour == 12 else 0.08)
    await site.set_up({"feed_in_follows_price": True, "fee_per_kwh": 0.3})
    await site.add("solar")
    await house.until(at("13:10", 1), STEP)
    spare_kwh = (site.panels.clear_sky(at("12:30", 1), site.zone) - site.base_watts) / 1000
    assert shown(house, SAVING) == approx(spare_kwh * 0.06, abs=0.015)
    assert shown(house, "sensor.solar_forecast_now", "correction") == approx(1, abs=0.02)


async def test_observing_saves_nothing(house, site, late):
    site.battery.level, site.battery.efficiency, site.car.level = 20, 0.8, 70
    await house.let_go("Peakless", "observe_only")
    await site.by_hand(PLUGGED_IN, True)
    for helper in ("charger", "heater", "first"):
        await site.by_hand(f"input_boolean.{helper}", True)
    for kind in ("battery", "car", "hot_water"):
        await site.add(kind)
    await site.add_load("flexible", "first", 1000, daily_amount=1, earliest="01:15", finish_by="06:00")
    await house.until(at("02:10", 1), STEP)
    assert (house.state(SAVING), house.state(SAVING_TODAY), site.commands) == ("0.0", "0.0", [])
    assert shown(house, COST) > 3


async def test_a_meter_that_is_away_is_not_taken_for_zero(house, site, late):
    await house.until(at("01:10", 1))
    site.fake[METER] = "unavailable"
    await house.until(at("01:30", 1))
    site.fake.clear()
    await house.until(at("01:40", 1))
    assert (shown(house, COST), shown(house, COST, "uncounted_minutes")) == (approx(0.1, abs=0.003), 20)


async def test_a_fast_meter_causes_no_more_states_or_writes(house, site, late):
    await house.until(at("01:04:30", 1))
    changes, stored = async_capture_events(house.hass, EVENT_STATE_CHANGED), ledgers(house)
    await house.until(at("01:06", 1), step=1)
    changed = [event.data["entity_id"] for event in changes]
    assert (changed.count(METER) > 80, changed.count(COST), ledgers(house) is stored) == (True, 1, True)


async def test_a_stop_stores_the_last_minutes(house, site, late):
    await house.until(at("01:12", 1))
    await house.let_go("Peakless", "stop")
    ledger = ledgers(house)["data"]["EUR"]
    assert (ledger["total"]["cost"], ledger["period"]["counted"]) == (approx(0.05, abs=0.002), 120)


async def test_each_currency_has_its_own_ledger(house, site, late):
    async def change_to(currency):
        house.hass.config_entries.async_update_entry(house.entry, data={**house.entry.data, "currency": currency})
        await house.settle()

    await house.until(at("01:20", 1), STEP)
    euros, since = shown(house, COST), shown(house, COST, "last_reset")
    await change_to("CHF")
    assert (shown(house, COST), shown(house, COST, "unit_of_measurement")) == (0, "CHF")
    await change_to("EUR")
    assert (shown(house, COST), shown(house, COST, "last_reset")) == (euros, since)
    ledgers = house.entry.runtime_data.books.snapshot()
    assert ledgers["EUR"]["total"]["cost"] == approx(euros, abs=1e-4) == approx(0.1, abs=0.002)
    assert ledgers["CHF"]["total"]["cost"] == 0


async def test_a_ledger_of_version_1_1_opens_whole(house, site, late):
    """It was stored at 02:07, with a load that was asked at 01:50 and has run since 02:00, a battery and a tank."""
    stored = read_sample("ledger-1.1")
    key = f"peakless.{house.entry.entry_id}.ledger"
    house.storage[key] = stored | {"key": key}
    house.hass.set_state(CoreState.starting)
    await house.crash(back_at=house.now)
    assert holds(house.entry.runtime_data.books.snapshot(), stored["data"])
    assert shown(house, COST) == approx(stored["data"]["EUR"]["total"]["cost"], abs=1e-4)


@pytest.mark.parametrize(
    ("damage", "kept"),
    [({"shadow": 3}, 0.1), ({"period": {"start": "2027-01-12T00:00:00"}}, 0.1), ({"total": {"cost": None}}, 0)],
)
async def test_a_damaged_ledger_keeps_what_it_can_and_goes_on(house, site, late, damage, kept, caplog):
    await house.until(at("01:20", 1), STEP)
    await reload(house)
    ledgers(house)["data"]["EUR"] |= damage
    await house.crash(back_at=house.now)
    await house.until(at("01:30", 1), STEP)
    assert ("damaged" in caplog.text, shown(house, COST)) == (True, approx(kept + 0.05, abs=0.003))


async def test_the_month_keeps_its_days_through_a_reload_and_starts_afresh_on_the_first(house, site):
    month = "sensor.peakless_cost_this_month"
    house.jump(at("23:30", 19))
    house.publish(lambda _: 0.2, start=at("00:00", 19))
    site.base_watts = 6000
    site.follow()
    await site.set_up()
    await house.until(at("00:16", 20))
    await reload(house)
    assert (shown(house, COST_TODAY), shown(house, month)) == approx((0.3, 0.9), abs=0.01)
    house.jump(at("23:45", 20))
    await house.until(at("00:16", 21))
    await reload(house)
    assert (shown(house, month), shown(house, COST)) == approx((0.3, 1.5), abs=0.03)
    assert datetime.fromisoformat(house.hass.states.get(month).attributes["last_reset"]) == at("00:00", 21)


class TestWithTheRecorder:
    @pytest.fixture
    def mock_recorder_before_hass(self, async_test_recorder):
        """Prepare the database before Home Assistant is made."""

    async def test_statistics_add_up_across_midnight_and_a_restart(self, recorder_mock, house, site):
        hass, start = house.hass, at("23:15")
        house.jump(start)
        house.publish(lambda hour: 0.5 if (hour.hour, hour.minute) == (23, 15) else 0.1, minutes=15)
        site.base_watts = 6000
        site.follow()
        await site.set_up()
        await site.add_load("flexible", "first", 2000, daily_amount=0.5, earliest="23:15", finish_by="00:15")
        await house.until(at("00:07", 1))
        await reload(house)
        await house.until(at("00:21", 1))
        await async_wait_recording_done(hass)
        for period in range(14):
            do_adhoc_statistics(hass, start=(start + timedelta(minutes=5 * period)).astimezone(house.now.tzinfo))
        await async_wait_recording_done(hass)

        run = get_instance(hass).async_add_executor_job
        rows = await run(statistics.statistics_during_period, hass, start, None, set(SENSORS), "5minute", None, {"sum"})
        cost, saving = 6 * (0.25 * 0.5 + 50 / 60 * 0.1) + 0.1, 0.5 * 0.4
        assert [rows[each][-1]["sum"] for each in SENSORS] == approx([cost, cost, saving, saving], abs=0.015)
        assert (
            rows[COST_TODAY][-1]["sum"]
            == approx(rows[COST][-1]["sum"], abs=2e-4)
            == approx(shown(house, COST), abs=2e-4)
        )
        assert (shown(house, COST_TODAY) < 0.3, shown(house, COST, "uncounted_minutes")) == (True, 0)
        assert not (await run(statistics.validate_statistics, hass)).keys() & set(SENSORS)
