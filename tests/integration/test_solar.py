"""A solar inverter: forecasts from sensors, its limits, and curtailing."""

from datetime import timedelta
from math import ceil

import pytest
from homeassistant.core import State
from homeassistant.exceptions import HomeAssistantError

from custom_components.peakless.compat.solar_forecasts import ends_at_sunset
from custom_components.peakless.sources.solar import listed
from peakless.demo.premises import CLOUDS, EXPORT_LIMIT, FORECAST, MODES

from .house import at

SWITCH, LIMIT = "input_boolean.first", "number.power_limit"
MARKET = {"feed_in_follows_price": True, "fee_per_kwh": 0.3}


def set_limit(value):
    return [{"action": "input_number.set_value", "target": {"entity_id": EXPORT_LIMIT}, "data": {"value": value}}]


CONTROLS = {
    "number": ({}, EXPORT_LIMIT, (0, 4200)),
    "switch": ({"dial": None, "switch": SWITCH}, SWITCH, (True, False)),
    "actions": (
        {"dial": None, "limit_action": set_limit("{{ limit_w }}"), "release_action": set_limit(4200)},
        EXPORT_LIMIT,
        (0, 4200),
    ),
}


@pytest.fixture
async def noon(house, site):
    """11:50. From 12:00 to 14:00 export costs 0.06, and the owner's own export limit is 4,200 W."""
    house.jump(at("11:50", 1))
    house.publish(lambda start: -0.06 if 12 <= start.hour < 14 else 0.08)
    await site.by_hand(EXPORT_LIMIT, 4200)
    await site.set_up(MARKET)


@pytest.mark.parametrize("control", CONTROLS)
async def test_it_is_curtailed_while_export_costs_money(house, site, noon, control):
    curtailment, entity_id, (down, back) = CONTROLS[control]
    await site.add("solar", curtailment=curtailment)
    assert await house.runs("Solar") == [(at("12:00", 1), at("14:00", 1)), (at("12:00", 2), at("14:00", 2))]
    await house.until(at("14:30", 1))
    assert site.told(entity_id) == [("12:00", down), ("14:00", back)]
    assert (house.state("sensor.solar_writes_today"), house.issues) == ("2", {})


@pytest.mark.parametrize("control", CONTROLS)
@pytest.mark.parametrize("how", ["manual", "removed", "device disabled", "entry disabled", "stop"])
async def test_released_it_is_not_curtailed(house, site, noon, control, how):
    curtailment, entity_id, both = CONTROLS[control]
    await site.add("solar", curtailment=curtailment)
    await house.until(at("12:10", 1))
    await house.crash(back_at=at("12:12", 1))
    await house.let_go("Solar", how)
    if how != "stop":
        await house.wait(minutes=5)
    assert tuple(value for _, value in site.told(entity_id)) == both


async def test_without_a_control_the_plan_pays_for_the_export(house, site, noon):
    await site.add("solar", curtailment={"dial": None})
    slot = (await house.act("peakless.get_plan"))["slots"][2]
    assert (slot["curtailed_kw"], slot["grid_kw"] < -5, await house.runs("Solar")) == (0, True, [])


@pytest.mark.parametrize(("base_kw", "stops"), [(0.3, True), (3, False)])
async def test_an_inverter_that_can_only_stop_does_so_only_if_that_is_cheaper(house, site, noon, base_kw, stops):
    await house.set_options(base_load_kw=base_kw)
    await site.by_hand(SWITCH, True)
    await site.add(
        "solar", curtailment={"dial": None, "switch": SWITCH, "switch_off_curtails": True, "limits": "production"}
    )
    await house.until(at("14:30", 1))
    assert site.told(SWITCH) == [("12:00", False), ("14:00", True)] * stops


@pytest.fixture
async def production(house, site, noon):
    """An inverter whose limit on production is in percent, and which rounds it to even numbers."""
    attributes = {"unit_of_measurement": "%", "min": 0, "max": 100, "step": 1}
    house.hass.states.async_set(LIMIT, "100", attributes)

    async def set_value(call):
        if site.is_deaf:
            raise HomeAssistantError
        house.hass.states.async_set(LIMIT, 2 * ceil(call.data["value"] / 2), attributes)

    def most_watts():
        return 60 * float(house.state(LIMIT))

    house.hass.services.async_register("number", "set_value", set_value)
    site.is_deaf, answer = False, site.battery.answer
    site.panels.answer = lambda sun, *_: setattr(site.panels, "watts", -min(sun, most_watts()))
    site.battery.answer = lambda mode, watts, home: answer(mode, watts, max(home, site.base_watts - most_watts()))
    await site.add("solar", curtailment={"dial": LIMIT, "limits": "production"})


async def test_a_limit_on_production_follows_the_home_and_outlasts_a_gap_in_its_sensor(house, site, production):
    for site.base_watts, until in ((300, "12:20"), (2500, "12:40"), (600, "13:00")):
        site.fake["sensor.inverter_solar_power"] = "unavailable"
        await house.wait(seconds=10)
        site.fake.clear()
        await house.until(at(until, 1))
        assert -250 < site.grid_watts < 0
    await house.until(at("14:05", 1))
    assert (float(house.state(LIMIT)), house.state("sensor.solar_writes_today")) == (100, "4")


async def test_a_limit_on_production_does_not_starve_the_battery_after_a_cloud(house, site, production):
    site.battery.level = 10
    await site.add("battery", power_kw=4, modes=dict.fromkeys(MODES))
    for until, clouds in (("12:10", 90), ("12:18", 0), ("12:30", 0)):
        await house.until(at(until, 1))
        await site.by_hand(CLOUDS, clouds)
    assert site.battery.watts == 4000


async def test_a_limit_on_production_makes_room_for_a_load_that_waits_for_sun(house, site, production):
    await house.until(at("12:05", 1))
    load = await site.add_load("surplus", "first", 2000)
    await house.until(at("12:40", 1), step=20)
    assert ([on for _, on in site.told(load)], site.grid_watts < 0) == ([True], True)


async def test_a_limit_that_could_not_be_put_back_at_a_stop_is_not_taken_for_its_owners(house, site, production):
    site.base_watts = 2500
    await house.until(at("12:10", 1))
    site.is_deaf, site.base_watts = True, 300
    await house.shut_down()
    await house.crash(back_at=at("12:16", 1))
    await house.wait(seconds=10)
    site.is_deaf = False
    await house.until(at("14:10", 1))
    assert float(house.state(LIMIT)) == 100


@pytest.mark.parametrize("control", ["number", "switch"])
@pytest.mark.parametrize("obeys", [True, False])
async def test_the_release_at_a_stop_is_read_back_at_the_next_start(house, site, noon, control, obeys):
    curtailment, entity_id, (down, back) = CONTROLS[control]
    await site.add("solar", curtailment=curtailment)
    await house.until(at("13:55", 1), step=150)
    await house.shut_down()
    await site.by_hand(entity_id, back if obeys else down)
    await house.crash(back_at=at("14:05", 1))
    await house.wait(minutes=2)
    assert [value for _, value in site.told(entity_id)] == [down, back] + [back] * (not obeys)


async def test_one_stale_reading_of_the_limit_is_no_change_by_hand(house, site, noon):
    await site.add("solar")
    await house.until(at("13:30", 1))
    await site.by_hand(EXPORT_LIMIT, 4200)
    await site.by_hand(EXPORT_LIMIT, 0)
    await house.until(at("14:05", 1))
    assert float(house.state(EXPORT_LIMIT)) == 4200


async def test_an_action_that_fails_half_way_keeps_to_the_budget_and_is_undone(house, site, noon):
    failing = [*set_limit("{{ limit_w }}"), {"action": "notify.old_phone"}]
    await site.add("solar", curtailment=CONTROLS["actions"][0] | {"limit_action": failing, "daily_writes": 8})
    await house.until(at("14:30", 1))
    assert (float(house.state(EXPORT_LIMIT)), len(site.told(EXPORT_LIMIT)) <= 9) == (4200, True)


@pytest.mark.parametrize("control", CONTROLS)
async def test_a_lost_file_leaves_no_inverter_curtailed(house, site, noon, control):
    curtailment, entity_id, both = CONTROLS[control]
    await site.add("solar", curtailment=curtailment)
    await house.until(at("13:50", 1))
    del house.storage[f"peakless.{house.entry.entry_id}"]
    await house.crash(back_at=at("14:05", 1))
    await house.wait(minutes=2)
    assert tuple(value for _, value in site.told(entity_id)) == both


async def test_the_plan_knows_the_inverters_and_the_export_limit_and_a_hybrid_keeps_its_excess(house, site):
    house.jump(at("12:30", 1))
    await site.set_up({"feed_in_per_kwh": 0.08}, connection={"export_limit_kw": 3})
    await site.add("solar", power_kw=4, curtailment={"dial": None})
    slot = (await house.act("peakless.get_plan"))["slots"][0]
    assert (slot["pv_kw"], slot["grid_kw"], slot["curtailed_kw"]) == pytest.approx((4, -3, 0.7))

    await house.let_go("Solar", "removed")
    await site.add("battery", power_kw=1)
    await site.add("solar", power_kw=3.3, battery=house.subentry("Battery").subentry_id)
    slot = (await house.act("peakless.get_plan"))["slots"][0]
    assert (slot["battery_kw"], slot["grid_kw"], slot["pv_kw"] - slot["curtailed_kw"]) == pytest.approx(
        (-1, -3, 4.3), abs=1e-3
    )


async def test_an_array_whose_sensor_is_away_keeps_its_forecast_across_a_restart(house, site, noon):
    site.panels.peak_watts = 2000
    house.hass.states.async_set("sensor.west", "1", site.forecast(house.now)["attributes"])
    await site.add("solar", forecast_sensors=[FORECAST, "sensor.west"])
    house.hass.states.async_set("sensor.west", "unavailable")
    await house.crash(back_at=at("12:01", 1))
    assert float(house.state("sensor.solar_forecast_now")) == pytest.approx(3.95, abs=0.01)


async def test_a_damaged_file_of_forecasts_is_read_anew(house, site, noon):
    await site.add("solar")
    before = float(house.state("sensor.solar_forecast_now"))
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    house.storage[f"peakless.{house.entry.entry_id}.sun"]["data"] = {FORECAST: "cloudy"}
    await house.do(house.hass.config_entries.async_setup(house.entry.entry_id))
    await house.settle()
    assert float(house.state("sensor.solar_forecast_now")) == before > 0
    assert "file_damaged" in house.issues


async def test_a_limit_whose_entity_is_away_is_set_once_it_is_back(house, site, noon):
    await site.add("solar")
    shown, house.world = house.hass.states.get(EXPORT_LIMIT), None
    house.hass.states.async_set(EXPORT_LIMIT, "unavailable")
    await house.until(at("12:01", 1))
    assert house.state(EXPORT_LIMIT) == "unavailable"
    house.hass.states.async_set(EXPORT_LIMIT, shown.state, shown.attributes)
    await house.wait(minutes=1)
    assert float(house.state(EXPORT_LIMIT)) == 0


async def test_a_forecast_that_runs_out_is_carried_on_and_reported(house, site, noon):
    await site.add("solar")
    site.forecast = lambda _: {"state": "unavailable", "attributes": {}}
    await house.until(at("11:51", 1))
    house.jump(at("12:00", 3))
    await house.wait(minutes=35)
    slot = (await house.act("peakless.get_plan"))["slots"][0]
    assert ("no_forecast" in house.issues, slot["pv_kw"]) == (True, pytest.approx(5.925))


START = at("12:00")
QUARTER = timedelta(minutes=15)


@pytest.mark.parametrize(
    "attributes",
    [
        {"detailedForecast": [{"period_start": START + 2 * n * QUARTER, "pv_estimate": 2} for n in range(4)]},
        {"watts": {(START + n * QUARTER).isoformat(): 2000 for n in range(8)}, "wh_period": {START.isoformat(): 1}},
        {
            "wh_period": {
                "2027-01-11T12:00:00": 2000,
                "2027-01-11 12:00:00+00:00": "2000",
                "soon": 5,
                "2027-01-11T20:00": None,
            }
        },
        {"wh_hours": {START + 2 * n * QUARTER: 1000 for n in range(4)} | {START + 8 * QUARTER: 1e12}},
    ],
    ids=["solcast", "open-meteo", "untidy", "half-hours"],
)
def test_every_form_of_forecast_gives_the_same_energy(house, attributes):
    energies = listed(State("sensor.forecast", "4", attributes))
    assert (sum(each.kwh for each in energies), energies[0].span.start, energies[-1].span.end) == (
        4,
        START,
        at("14:00"),
    )


async def test_forecast_solars_stamps_are_told_apart_by_their_sunsets(house):
    stamps = [at(clock, day) for day in (0, 1) for clock in ("08:47:12", "09:00", "10:00", "10:21:05")]
    wh = [0, 9, 184, 0] * 2
    assert ends_at_sunset(dict(zip(stamps, wh, strict=True)))
    assert not ends_at_sunset(dict(zip(stamps, wh[1:], strict=False)))
    # Where the service has a zero at midnight, Home Assistant 2026.12.4 leaves out the sunset before it.
    starts = [*stamps[:3], at("00:00", 1), *stamps[4:7]]
    assert not ends_at_sunset(dict(zip(starts, [9, 184, 20, 0, 9, 184, 20], strict=True)))
