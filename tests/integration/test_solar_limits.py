"""Sun that a limit holds back, the owner's own limit, and solar readings that cannot be true."""

from math import inf

import pytest

from custom_components.peakless.devices.solar.keys import CONF_USUAL_LIMIT
from peakless.demo.premises import CLOUDS, EXPORT_LIMIT, FORECAST, SAUNA

from .house import at
from .test_battery_readings import distort

SWITCH, SOLAR_POWER = "input_boolean.third", "sensor.inverter_solar_power"


async def with_export_limit(house, site, limit_kw, *, is_typed=True):
    """Noon, with a forecast of over 5 kW and an inverter that keeps an export limit by itself."""
    house.jump(at("12:00", 1))
    await site.by_hand(EXPORT_LIMIT, 1000 * limit_kw)
    connection = {"export_limit_kw": limit_kw} if is_typed else {}
    await site.set_up({"feed_in_per_kwh": 0.05 * limit_kw}, connection=connection)


@pytest.mark.parametrize(
    ("limit_kw", "is_typed", "answers"),
    [
        (0, True, {"curtailment": {"dial": None}}),
        (1, True, {"curtailment": {"dial": None}}),
        (0, True, {}),
        (0, False, {}),
        (0, True, {"curtailment": {"dial": None}, "power_sensor": None}),
    ],
)
async def test_sun_that_the_inverters_own_export_limit_holds_back_is_spare(house, site, limit_kw, is_typed, answers):
    await with_export_limit(house, site, limit_kw, is_typed=is_typed)
    await site.add("solar", **answers)
    load = await site.add_load("surplus", "first", 2000)
    await house.until(at("12:25", 1))
    assert ([on for _, on in site.told(load)], site.grid_watts <= 0) == ([True], True)
    assert float(house.state(EXPORT_LIMIT)) == 1000 * limit_kw


async def test_on_a_dull_day_a_load_tries_the_hidden_sun_only_now_and_then(house, site):
    await with_export_limit(house, site, 0)
    await site.by_hand(CLOUDS, 85)
    await site.add("solar")
    load = await site.add_load("surplus", "first", 2000)
    await house.until(at("14:00", 1))
    assert 1 <= sum(on for _, on in site.told(load)) <= 4
    await site.by_hand(CLOUDS, 0)
    await house.until(at("15:30", 1))
    assert site.is_on(load)


async def test_no_sun_is_held_back_while_a_battery_could_take_more(house, site):
    await with_export_limit(house, site, 0)
    await site.by_hand(CLOUDS, 60)
    site.battery.level = 10
    await site.add("solar")
    await site.add("battery")
    load = await site.add_load("surplus", "first", 2000)
    await house.until(at("12:40", 1))
    assert (site.told(load), site.battery.watts > 1500) == ([], True)


@pytest.fixture
async def export_costs(house, site):
    """11:55, and export costs money from 12:00 to 13:00."""
    house.jump(at("11:55", 1))
    house.publish(lambda start: -0.06 if start.hour == 12 else 0.08)
    await site.set_up({"feed_in_follows_price": True, "fee_per_kwh": 0.3}, import_limit_kw=5)


@pytest.mark.parametrize("how", ["time", "manual", "entry disabled", "stop"])
async def test_a_switch_that_its_owner_had_on_stays_on(house, site, export_costs, how):
    await site.by_hand(SWITCH, True)
    await site.add("solar", curtailment={"dial": None, "switch": SWITCH})
    await house.until(at("13:05" if how == "time" else "12:05", 1), step=150)
    await house.let_go("Solar", how)
    assert site.told(SWITCH) == []


@pytest.mark.parametrize(("change", "usual_kw"), [("unavailable", 4), ("another number", 2)])
async def test_reconfiguring_while_curtailed_finds_the_owners_limit(house, site, export_costs, change, usual_kw):
    await site.by_hand(EXPORT_LIMIT, 4000)
    await site.add("solar")
    await house.until(at("12:05", 1))
    curtailed = house.hass.states.get(EXPORT_LIMIT)
    assert float(curtailed.state) == 0
    number = EXPORT_LIMIT if change == "unavailable" else "number.other"
    house.hass.states.async_set(number, "unavailable" if change == "unavailable" else "2000", curtailed.attributes)
    context = {"source": "reconfigure", "subentry_id": house.subentry("Solar").subentry_id}
    answers = {"name": "Solar", **site.answers("solar", curtailment={"dial": number})}
    assert (await house.answer_appliance("solar", answers, context))["reason"] == "reconfigure_successful"
    assert house.subentry("Solar").data[CONF_USUAL_LIMIT] == usual_kw


async def test_a_stopped_inverter_produces_again_at_once_for_the_guard(house, site, export_costs):
    site.limits = (5000, inf)
    site.panels.answer = lambda sun, *_: setattr(site.panels, "watts", 0 if site.is_on(SWITCH) else -sun)
    await site.add("solar", curtailment={"dial": None, "switch": SWITCH, "limits": "production"})
    await house.until(at("12:01", 1))
    assert site.is_on(SWITCH)
    await site.by_hand(SAUNA, True)
    await house.until(at("12:14", 1), step=20)
    assert (site.longest_overload(5000) <= 10, [on for _, on in site.told(SWITCH)]) == (True, [True, False])


async def test_a_surplus_loads_shortest_run_does_not_set_a_new_peak(house, site):
    house.jump(at("12:00", 1))
    site.panels.clear_sky = lambda *_: 4500
    await site.set_up(capacity={"peak_rule": "quarter_hour", "peak_price_per_kw": 4, "peak_free_kw": 2.5})
    load = await site.add_load("surplus", "first", 4000, advanced={"min_on_minutes": 60})
    await house.until(at("12:15", 1))
    assert site.is_on(load)
    site.panels.clear_sky = lambda *_: 0
    await house.wait(minutes=1)
    assert not site.is_on(load)


@pytest.fixture
async def berlin(house, site):
    await house.hass.config.async_update(latitude=52.5, longitude=13.4)
    await site.set_up()


async def test_sun_at_night_is_unknown_and_reported_for_a_day(house, site, berlin):
    await site.add("solar")
    site.fake[SOLAR_POWER] = "-40"
    await house.wait(minutes=20)
    assert house.issues == {}
    site.fake[SOLAR_POWER] = "1500"
    await house.wait(minutes=20)
    assert house.issues["sun_at_night"].translation_placeholders["entity"] == SOLAR_POWER
    site.fake.clear()
    for day, is_believed in ((1, False), (2, True)):
        house.jump(at("12:00", day))
        await house.wait(seconds=10)
        sun_kw = house.entry.runtime_data.books.ledger.last.sun_kw
        assert (sun_kw is not None, "sun_at_night" not in house.issues) == (is_believed, is_believed)


@pytest.mark.parametrize(("factor", "issues"), [(-1, []), (10, ["power_beyond_rating"])])
async def test_solar_power_is_read_in_either_sign_but_not_beyond_the_rating(house, site, berlin, factor, issues):
    house.jump(at("12:00", 1))
    distort(site, SOLAR_POWER, factor)
    await site.add("solar")
    await house.wait(minutes=6)
    sun_kw = house.entry.runtime_data.books.ledger.last.sun_kw
    assert (list(house.issues), sun_kw) == (issues, None if issues else pytest.approx(5.8, abs=0.2))


@pytest.mark.parametrize("hours", ["all", "one"])
async def test_a_forecast_far_beyond_the_rating_is_not_planned_with(house, site, berlin, hours):
    def forecast(now):
        state = type(site).forecast(site, now)
        wh = state["attributes"]["wh_period"]
        false = wh if hours == "all" else [hour for hour in wh if "T07:00" in hour][-1:]
        return state | {"attributes": {"wh_period": wh | {hour: 100 * wh[hour] for hour in false}}}

    site.forecast = forecast
    await site.add("solar")
    await house.wait(minutes=35)
    sun_kw = [slot["pv_kw"] for slot in (await house.act("peakless.get_plan"))["slots"]]
    if hours == "all":
        assert (max(sun_kw), list(house.issues)) == (0, ["forecast_beyond_rating"])
        assert house.issues["forecast_beyond_rating"].translation_placeholders["sources"] == FORECAST
    else:
        assert (max(sun_kw[:40]) < 1, max(sun_kw) > 5, house.issues) == (True, True, {})


@pytest.mark.parametrize(("minutes", "reason"), [(3, "shortest_run"), (10, "sun_fades")])
async def test_a_load_that_outlasts_the_sun_does_not_say_that_it_runs_on_it(house, site, minutes, reason):
    house.jump(at("12:00", 1))
    site.panels.clear_sky = lambda *_: 3000
    await site.set_up()
    load = await site.add_load("surplus", "first", 2000)
    await house.wait(minutes=minutes)
    assert house.details("first")["reason_code"] == "spare_sun"
    site.panels.clear_sky = lambda *_: 0
    await house.wait(seconds=30)
    assert (site.is_on(load), house.details("first")["reason_code"]) == (True, reason)
