"""A battery's sensors that have the wrong sign, scale or unit, or show what cannot be."""

import pytest
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component

from .house import at

LEVEL, POWER = "sensor.inverter_battery_level", "sensor.inverter_battery_power"


def distort(site, entity_id, factor, unit=None):
    """Have a sensor show its value times a factor, and perhaps with another unit."""

    def sensors():
        states = type(site).sensors(site)
        states[entity_id]["state"] = round(factor * states[entity_id]["state"], 4)
        if unit is not None:
            states[entity_id]["attributes"]["unit_of_measurement"] = unit
        return states

    site.sensors = sensors
    site.follow()


async def planned_kwh(house):
    return (await house.act("peakless.get_plan"))["slots"][0]["battery_kwh"]


@pytest.fixture
async def flat(house, site):
    """A home that uses 2 kW, on flat prices."""
    house.publish(lambda _: 0.3)
    site.base_watts = 2000
    await site.set_up(base_load_kw=2)


async def test_a_reversed_power_is_noticed_from_the_level_and_the_repair_flips_it(house, site, flat, repair):
    distort(site, POWER, -1)
    await site.add("battery")
    await house.wait(minutes=15)
    assert list(house.issues) == ["battery_reversed"]
    assert house.issues["battery_reversed"].translation_placeholders["entity"] == POWER
    runtime = house.entry.runtime_data
    assert (runtime.books.ledger.last.storage.kw, runtime.loop.connection.common.spare_kw) == (None, None)

    await house.crash(back_at=house.now)
    await repair("battery_reversed")
    await house.wait(minutes=15)
    assert (house.subentry("Battery").data["power_is_charge"], house.issues, site.modes) == (True, {}, [])
    assert house.entry.runtime_data.books.ledger.last.storage.kw == pytest.approx(2, abs=0.05)


async def test_a_reversed_battery_does_not_feed_a_load_that_waits_for_sun(house, site):
    house.jump(at("12:00", 1))
    site.battery.level = 100
    site.panels.clear_sky = lambda *_: 3000
    distort(site, POWER, -1)
    await site.set_up()
    await site.add("battery")
    load = await site.add_load("surplus", "first", 2000)
    await house.wait(minutes=5)
    assert site.is_on(load)
    site.panels.clear_sky = lambda *_: 0
    await house.wait(minutes=15)
    assert (site.is_on(load), site.battery.level > 94) == (False, True)


async def test_a_power_far_beyond_the_rating_is_unknown_and_reported_only_if_it_lasts(house, site, flat):
    await site.add("battery")
    site.fake[POWER] = "655350"
    await house.wait(minutes=1)
    assert (house.entry.runtime_data.books.ledger.last.storage.kw, house.issues) == (None, {})
    site.fake.clear()
    distort(site, POWER, 1, "kW")
    await house.wait(minutes=6)
    assert list(house.issues) == ["power_beyond_rating"]
    assert house.issues["power_beyond_rating"].translation_placeholders["entity"] == POWER
    distort(site, POWER, 1)
    await house.wait(minutes=1)
    assert house.issues == {}


@pytest.mark.parametrize(
    ("factor", "unit", "scale", "error"),
    [
        (0.01, "%", None, "level_scale_needed"),
        (0.01, "", None, "level_scale_needed"),
        (1, "", None, "not_level"),
        (1, "V", None, "not_level"),
        (1, "%", "fraction", "level_out_of_range"),
        (1, "kWh", None, "level_out_of_range"),
    ],
)
async def test_the_form_refuses_a_level_that_it_could_misread(house, site, flat, factor, unit, scale, error):
    distort(site, LEVEL, factor, unit)
    step = await house.answer_appliance("battery", site.answers("battery", name="B", advanced={"level_scale": scale}))
    assert set(step["errors"].values()) == {error}


@pytest.mark.parametrize(
    ("factor", "unit", "scale"),
    [(0.01, "%", "fraction"), (0.01, "", "fraction"), (1, "", "percent"), (0.1, "kWh", None), (100, "Wh", None)],
)
async def test_a_level_is_read_in_any_scale(house, site, flat, factor, unit, scale):
    distort(site, LEVEL, factor, unit)
    await site.add("battery", advanced={"level_scale": scale})
    assert await planned_kwh(house) == pytest.approx(5 - 0.5 / 0.95, abs=0.02)


@pytest.mark.parametrize("level", [55, 100])
@pytest.mark.parametrize("since", ["it was added", "an update"])
async def test_a_stored_battery_whose_level_counts_to_one_is_not_charged_until_its_owner_answers(
    house, site, flat, level, since
):
    site.battery.level, site.base_watts = level, 0
    await site.add("battery", advanced={"target": 30, "target_at": "22:45"})
    distort(site, LEVEL, 0.01)
    if since == "it was added":
        await house.wait(seconds=5)
        states = house.storage[f"peakless.{house.entry.entry_id}"]["data"]["appliances"]
        states[house.subentry("Battery").subentry_id]["gauge"] = {"level": level / 100}
        await house.crash(back_at=house.now)
    await house.wait(minutes=10)
    assert ("charge" not in dict(site.modes).values(), list(house.issues)) == (True, ["level_scale_unknown"])

    await async_setup_component(house.hass, "repairs", {})
    flows = repairs_flow_manager(house.hass)
    step = await flows.async_init("peakless", data={"issue_id": house.issues["level_scale_unknown"].issue_id})
    assert step["description_placeholders"]["entity"] == LEVEL
    await house.do(flows.async_configure(step["flow_id"], {"next_step_id": "fraction"}))
    await house.wait(seconds=10)
    assert (await planned_kwh(house), house.issues) == (pytest.approx(level / 10 - 0.1, abs=0.15), {})
