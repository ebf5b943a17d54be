"""A preset's `auto` restores what the owner had when Peakless last took the inverter out of it."""

from contextlib import ExitStack

import pytest
from homeassistant.setup import async_setup_component

from .inverters import GoodWe
from .test_device_forms import filled_in

RESERVE_REGISTER = 45356


@pytest.mark.parametrize("how", ["manual", "removed", "entry removed"])
async def test_a_setting_that_was_changed_in_the_inverters_app_comes_back(aioclient_mock, house, how):
    house.publish(lambda _: 0.3)
    await house.set_up()
    await async_setup_component(house.hass, "homeassistant", {})
    with ExitStack() as patches:
        inverter, flows = GoodWe(house.hass, patches, aioclient_mock), house.hass.config_entries.subentries
        await house.do(inverter.start())
        step = await flows.async_init((house.entry.entry_id, "battery"), context={"source": "user"})
        step = await flows.async_configure(step["flow_id"], {"device_id": inverter.devices[inverter.main]})
        await flows.async_configure(step["flow_id"], filled_in(step["data_schema"]))
        await house.wait(seconds=10)

        inverter.registers[RESERVE_REGISTER] = 30
        await house.act("number.set_value", "number.battery_reserve", value=60)
        await house.wait(seconds=30)
        assert inverter.settings()["reserve"] == 55
        await house.crash(back_at=house.now)
        await house.let_go("Battery", how)
        await house.wait(seconds=30)
        assert inverter.settings() == {"reserve": 30, "amperes": 25}
