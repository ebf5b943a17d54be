"""The kind of grid connection is the owner's to say, and the fuse is kept by it."""

from math import sqrt

import pytest

from peakless.demo.premises import CHARGER_CURRENT, METER, PLUGGED_IN

from .house import at
from .repairing import answer_repair


def limit_kw(house):
    return house.entry.runtime_data.loop.outlook.scenario.import_limit_kw


@pytest.mark.parametrize(
    ("connection", "kw"),
    [
        ({"fuse_amps": 40, "phases": "1"}, 9.2),
        ({"fuse_amps": 40, "phases": "3"}, 27.6),
        ({"fuse_amps": 40, "phases": "3_no_neutral"}, 15.93),
        ({"fuse_amps": 100, "phases": "split"}, 24),
        ({"fuse_amps": 100, "phases": "split", "voltage": 240}, 24),
    ],
)
async def test_the_plan_keeps_to_what_the_fuses_carry(house, site, connection, kw):
    await site.set_up(connection=connection)
    await house.wait(seconds=10)
    assert limit_kw(house) == pytest.approx(kw, abs=0.01)


@pytest.mark.parametrize(
    ("country", "connection", "error"),
    [("DE", {"fuse_amps": 35}, "needs_phases"), ("JP", {"fuse_amps": 35, "phases": "1"}, "needs_voltage")],
)
async def test_a_fuse_is_refused_while_its_power_would_be_a_guess(house, site, country, connection, error):
    await house.hass.config.async_update(country=country)
    await site.set_up()
    step = await house.set_options(meter=METER, connection=connection)
    assert step["errors"]["base"] == error


async def test_a_charger_that_its_owner_has_turned_down_is_not_turned_up_by_default(house, site):
    await site.by_hand(CHARGER_CURRENT, 10)
    await site.set_up()
    step = await house.answer_appliance("car", {"name": "Car", **site.answers("car")})
    assert step["errors"] == {"most_amps": "needs_most_amps"}
    await site.add("car", most_amps=10)


async def test_a_car_is_refused_without_its_phases(house, site):
    await site.set_up()
    step = await house.answer_appliance("car", {"name": "Car", **site.answers("car", phase=None)})
    assert step["errors"] == {"phase": "needs_car_phases"}


@pytest.mark.parametrize(
    ("connection", "phase", "kw"),
    [
        ({}, "all", 11.04),
        ({}, "all_no_neutral", 6.37),
        ({"phases": "3_no_neutral"}, "all", 6.37),
        ({"phases": "3_no_neutral"}, "unknown", 3.68),
        ({"phases": "1"}, "all", 3.68),
        ({"phases": "split"}, "unknown", 3.84),
    ],
)
async def test_a_car_is_planned_at_the_power_that_its_grid_gives(house, site, connection, phase, kw):
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up(connection=connection)
    await site.add("car", phase=phase)
    await house.wait(minutes=1)
    job, *_ = house.entry.runtime_data.loop.outlook.scenario.jobs
    assert job.max_kw == pytest.approx(kw, abs=0.01)


async def test_without_a_neutral_no_line_goes_over_its_fuse(house, site):
    """A one-phase car is between lines 1 and 2, and its whole current flows in both."""
    other_amps = 18

    def meter():
        amps = (site.car.watts / 230 + other_amps,) * 2 + (other_amps,)
        states = {f"sensor.l{n}": (round(each, 2), "A") for n, each in enumerate(amps, 1)}
        states[METER] = (site.car.watts + other_amps * 230 * sqrt(3) + house.now.second, "W")
        return {
            key: {"state": value, "attributes": {"unit_of_measurement": unit}} for key, (value, unit) in states.items()
        }

    site.meter, site.car.phases = meter, 1
    await site.by_hand(PLUGGED_IN, True)
    lines = {f"meter_l{n}": f"sensor.l{n}" for n in (1, 2, 3)}
    await site.set_up(connection={"fuse_amps": 25.5, "phases": "3_no_neutral", **lines})
    await site.add("car", phase="unknown")
    await house.set_mode("car", "run_now")
    await house.until(at("22:10"), step=10)
    assert [amps for _, amps in site.told(CHARGER_CURRENT)] == [7]
    assert site.car.watts == 7 * 230


@pytest.mark.parametrize(
    ("capacity", "free_kw"),
    [
        ({"peak_rule": "quarter_hour"}, 2.5),
        ({"peak_rule": "window", "peak_opens": "00:00", "peak_closes": "00:00", "peak_minutes": "30"}, 0),
    ],
)
async def test_only_flanders_has_a_minimum_peak(house, site, capacity, free_kw):
    await site.set_up(capacity={"peak_price_per_kw": 4, **capacity})
    await house.wait(seconds=10)
    assert house.entry.runtime_data.connection.shown.charge == 4 * free_kw


async def test_the_fuse_is_asked_for_once_large_devices_could_start_together(house, site):
    await site.set_up()
    await site.add("car")
    assert house.issues == {}
    await site.add("battery")
    assert house.issues["ask_fuse"].translation_placeholders == {"power": "15"}

    step = await answer_repair(house, house.issues["ask_fuse"], {})
    answers = {"meter": METER, "connection": {"fuse_amps": 25, "phases": "3"}}
    await house.do(house.hass.config_entries.options.async_configure(step["next_flow"][1], answers))
    await house.wait(seconds=10)
    assert (limit_kw(house), house.issues) == (17.25, {})
