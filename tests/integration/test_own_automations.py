"""A load or a car that its owner's automation switches is running only once its power sensor shows that."""

import pytest

from peakless.demo.premises import PLUGGED_IN

from .hardware import WATTS

POWER = "sensor.power"


async def add(house, site, kind, **sensor):
    await site.set_up()
    if kind == "car":
        await site.by_hand(PLUGGED_IN, True)
        advanced = {"power_sensor": None} | sensor
        await house.add(kind, "Device", **site.answers(kind, switch=None, dial=None, advanced=advanced))
    else:
        await house.add(kind, "Device", **sensor)
    await house.set_mode("device", "run_now")
    await house.wait(seconds=10)


def shown(house):
    should_run = house.state("binary_sensor.device_should_run_now")
    return should_run, house.status("device"), house.details("device")["reason_code"]


@pytest.mark.parametrize(("kind", "notices"), [("flexible", []), ("car", ["started"])])
async def test_it_is_starting_until_it_draws_power(house, site, kind, notices):
    house.hass.states.async_set(POWER, "0", WATTS)
    await add(house, site, kind, power_sensor=POWER)
    assert shown(house) == ("on", "starting", "not_seen_running")
    assert [each for each in house.notices if each == "started"] == notices

    house.hass.states.async_set(POWER, "1000", WATTS)
    await house.wait(seconds=10)
    assert shown(house) == ("on", "running", "asked")
    assert house.notices.count("started") == 1


@pytest.mark.parametrize("kind", ["flexible", "car"])
async def test_without_a_sensor_it_is_taken_to_follow(house, site, kind):
    await add(house, site, kind)
    assert shown(house) == ("on", "running", "asked")
