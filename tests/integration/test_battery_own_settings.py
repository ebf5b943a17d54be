"""A profile's `auto` restores what the owner had when Peakless last took the inverter out of it."""

from contextlib import ExitStack

import pytest
from homeassistant.setup import async_setup_component

from .inverters import GoodWe
from .profiled import add_by_profile

RESERVE_REGISTER = 45356


@pytest.mark.parametrize("how", ["manual", "removed", "entry removed"])
async def test_a_setting_that_was_changed_in_the_inverters_app_comes_back(aioclient_mock, house, how):
    house.publish(lambda _: 0.3)
    await house.set_up()
    await async_setup_component(house.hass, "homeassistant", {})
    with ExitStack() as patches:
        inverter = GoodWe(house.hass, patches, aioclient_mock)
        await house.do(inverter.start())
        await add_by_profile(house, "battery")
        await house.wait(seconds=10)

        inverter.registers[RESERVE_REGISTER] = 30
        await house.act("number.set_value", "number.battery_reserve", value=60)
        await house.wait(seconds=30)
        assert inverter.settings()["reserve"] == 55
        await house.crash(back_at=house.now)
        await house.let_go("Battery", how)
        await house.wait(seconds=30)
        assert inverter.settings() == {"reserve": 30, "amperes": 25}
