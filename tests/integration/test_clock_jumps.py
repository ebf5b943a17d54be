"""A wall clock that is set while the monotonic one goes on, as on a computer that has no clock of its own."""

import time
from datetime import timedelta

import pytest
from homeassistant.core import CoreState

from peakless.demo.premises import SAUNA

from .house import HOUR, at, moves
from .test_battery import charging  # noqa: F401 - a fixture
from .test_capacity import FLANDERS, PEAK


@pytest.fixture
def set_clock(house, monkeypatch):
    error = 0.0
    monkeypatch.setattr(house.hass.loop, "time", lambda: time.monotonic() - error)

    async def by(jump, *plugs, seconds=10):
        nonlocal error
        error += jump.total_seconds()
        house.jump(house.now + jump)
        # The hardware knows nothing of it.
        for plug in plugs:
            plug._counted_at += jump.total_seconds()  # noqa: SLF001
        if house.world:
            house.world._at += jump  # noqa: SLF001
        await house.wait(seconds=seconds)

    return by


async def test_a_load_follows_the_plan_of_a_clock_that_is_set_back(house, pump, set_clock):
    await house.until(at("02:10", 1), step=150)
    await set_clock(-2 * HOUR, pump)
    await house.wait(minutes=20)
    assert not pump.on


async def test_a_jump_ahead_counts_towards_no_need(house, pump, set_clock):
    await house.until(at("02:10", 1), step=150)
    await set_clock(3 * HOUR, pump)
    assert house.details("pump")["remaining_minutes"] == 110


@pytest.mark.parametrize("jump", [-5 * HOUR, 2 * HOUR])
async def test_an_override_lasts_its_time_whatever_the_clock_does(house, pump, set_clock, jump):
    await house.wait(minutes=1)
    pump.switch(on=True)
    await house.wait(minutes=10)
    await set_clock(jump, pump)
    await house.wait(minutes=45)
    assert house.status("pump") == "overridden"
    await house.wait(minutes=10)
    assert house.status("pump") != "overridden"


async def test_a_request_from_a_clock_that_was_a_day_ahead_is_not_put_off(house, dishwasher, set_clock):
    await set_clock(24 * HOUR, dishwasher)
    await house.wait(minutes=25)
    dishwasher.press_start()
    await house.wait(minutes=1)
    assert not dishwasher.on
    await set_clock(-24 * HOUR, dishwasher)
    assert house.next_start("dishwasher").date() == at("02:00", 1).date()


@pytest.mark.parametrize("seems_later_by", [timedelta(seconds=30), -HOUR])
async def test_a_machine_that_began_while_the_server_was_off_is_not_cut(house, dishwasher, set_clock, seems_later_by):
    await house.wait(minutes=1)
    stopped_at, entries = house.now, house.hass.config_entries
    await entries.async_unload(house.entry.entry_id)
    dishwasher.press_start()
    await house.wait(minutes=10)
    await set_clock(stopped_at + seems_later_by - house.now, dishwasher)
    house.hass.set_state(CoreState.not_running)
    await entries.async_setup(house.entry.entry_id)
    await house.do(house.hass.async_start())
    await house.wait(minutes=3)
    assert (moves(dishwasher), house.status("dishwasher")) == ([], "running")


@pytest.mark.usefixtures("charging")
async def test_another_day_on_the_clock_gives_no_new_writes(house, set_clock):
    for jump in (24 * HOUR, -24 * HOUR):
        await set_clock(jump)
        assert house.state("sensor.battery_writes_today") == "1"


async def test_the_months_peak_outlasts_another_month_on_the_clock(house, site, set_clock):
    await site.set_up(capacity=FLANDERS)
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=16)
    peak = house.state(PEAK)
    for jump in (-1000 * HOUR, 1000 * HOUR):
        await set_clock(jump)
    assert float(house.state(PEAK)) == float(peak) > 6


@pytest.mark.parametrize("jump", [HOUR, -HOUR])
async def test_the_first_reading_after_a_jump_is_believed_before_the_next_tick(house, site, set_clock, jump):
    await site.set_up(import_limit_kw=12)
    await set_clock(jump, seconds=0)
    await site.by_hand(SAUNA, True)
    assert house.entry.runtime_data.loop.connection.common.grid_kw == pytest.approx(site.grid_watts / 1000, abs=0.05)


@pytest.mark.parametrize(("jump", "is_kept"), [(timedelta(minutes=5), True), (12 * HOUR, False)])
async def test_sun_that_a_wrong_clock_put_in_the_night_leaves_no_doubt_of_the_meter(
    house, site, set_clock, jump, is_kept
):
    site.panels.clear_sky = lambda *_: 3000
    await site.set_up()
    await house.wait(minutes=10)
    assert "meter_reversed" in house.issues
    await set_clock(jump)
    assert ("meter_reversed" in house.issues) == is_kept
