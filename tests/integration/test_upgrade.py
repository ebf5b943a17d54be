"""What the released version took for granted is made safe, and its owner is asked."""

import pytest
from homeassistant.config_entries import SOURCE_RECONFIGURE

from peakless.demo.premises import METER, PHASE_METERS
from tests.stored import read_sample

from .repairing import answer_repair
from .sample_home import add_entry, as_it_was_left, start
from .site import HEATER

FORMER_DEFAULTS = {"phases": "3", "voltage": 230, "peak_free_kw": 2.5, "peak_minutes": "30"}
STEPS = [{"up_to_kw": 2, "price": 10}, {"up_to_kw": 5, "price": 20}]


@pytest.fixture
def upgrade(house, site):
    """Start from the released sample, with only some of its devices and with other options."""

    async def start_with(*kinds, own_amps=16, settings=None, **options):
        sample = read_sample("home-1.3")
        entry = sample["entry"]
        entry["subentries"] = [each for each in entry["subentries"] if each["subentry_type"] in kinds]
        for each in entry["subentries"]:
            each["data"] |= settings or {}
        entry["options"] = {"meter": METER, "method": "fast", **FORMER_DEFAULTS, **options}
        stored = sample["files"][f"peakless.{entry['entry_id']}"]["data"]
        (car,) = (key for key, state in stored["appliances"].items() if "amps" in state)
        stored["appliances"][car]["own_setting"] = own_amps
        stored["in_charge"][car]["actions"][0]["data"]["value"] = own_amps
        await as_it_was_left(house, site)
        house.storage.update(sample["files"])
        add_entry(house, sample)
        await start(house)
        await house.wait(seconds=10)

    return start_with


def questions(house):
    return {name for name in house.issues if name.startswith("ask_")}


def limit_kw(house):
    return round(house.entry.runtime_data.loop.outlook.scenario.import_limit_kw, 1)


@pytest.mark.parametrize(("sensors", "until_answered_kw"), [({}, 5.8), ({"meter_l2": PHASE_METERS[1]}, 10.0)])
async def test_a_fuse_is_guarded_as_the_weakest_until_the_owner_says_more(house, upgrade, sensors, until_answered_kw):
    await upgrade(fuse_amps=25, **sensors)
    assert (limit_kw(house), questions(house)) == (until_answered_kw, {"ask_phases"})

    step = await answer_repair(house, house.issues["ask_phases"], {})
    assert step["errors"] == {"phases": "needs_answer"}
    await answer_repair(house, house.issues["ask_phases"], {"phases": "3"})
    assert (limit_kw(house), questions(house)) == (17.2, set())


@pytest.mark.parametrize(
    "options", [{}, {"fuse_amps": 40, "phases": "1"}, {"peak_rule": "quarter_hour", "peak_price_per_kw": 4}]
)
async def test_nothing_is_asked_where_no_default_did_harm(house, upgrade, options):
    await upgrade(**options)
    assert questions(house) == set()


async def test_flanders_minimum_is_taken_out_of_another_rule(house, upgrade):
    await upgrade(peak_rule="three_hours", peak_steps=STEPS)
    assert house.entry.runtime_data.loop.home.capacity.free_kw == 0
    await answer_repair(house, house.issues["ask_peak_free"], {"peak_free_kw": 4})
    assert (house.entry.runtime_data.loop.home.capacity.free_kw, questions(house)) == (4, set())


async def test_saving_the_form_is_an_answer_too(house, upgrade):
    await upgrade(fuse_amps=25)
    await house.set_options(meter=METER, connection={"fuse_amps": 25, "phases": "3"})
    await house.wait(seconds=10)
    assert questions(house) == set()


async def test_a_load_that_was_switched_on_at_a_release_is_left_off_until_the_owner_says(house, site, upgrade):
    await upgrade("flexible")
    await house.set_mode("first", "manual")
    await house.wait(minutes=1)
    assert not site.is_on("input_boolean.first")

    await answer_repair(house, house.issues["ask_on_release"], {"on_release": "on"})
    for mode in ("automatic", "manual"):
        await house.set_mode("first", mode)
        await house.wait(minutes=1)
    assert (site.is_on("input_boolean.first"), questions(house)) == (True, set())


async def test_a_heat_pumps_boost_from_before_the_update_is_not_taken_for_its_owners(house, site, upgrade):
    await upgrade("hot_water", settings={"cop": 3})
    assert site.is_on(HEATER)
    tank = house.subentry("Hot water")
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": tank.subentry_id}
    await house.answer_appliance("hot_water", {"name": "Hot water", **site.answers("hot_water")}, context)
    assert tank.data["on_release"] == "as_before"
    await house.wait(seconds=10)
    await house.set_mode("hot_water", "manual")
    await house.wait(minutes=1)
    assert not site.is_on(HEATER)


async def test_a_cars_owner_is_asked_both_questions_and_each_stays_answered(house, upgrade):
    await upgrade("car")
    assert questions(house) == {"ask_car_phases", "ask_on_release"}
    await answer_repair(house, house.issues["ask_car_phases"], {"phase": "l1"})
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    assert (house.subentry("Car").data["phase"], questions(house)) == ("l1", {"ask_on_release"})


async def test_a_charger_that_its_owner_had_at_10_amps_is_held_to_that_until_they_say_more(house, site, upgrade):
    await upgrade("car", own_amps=10)
    await house.set_mode("car", "run_now")
    await house.wait(minutes=1)
    assert site.car.watts == 10 * 690

    await answer_repair(house, house.issues["ask_most_amps"], {"most_amps": 16})
    await house.wait(minutes=1)
    assert (site.car.watts, "ask_most_amps" in house.issues) == (16 * 690, False)
