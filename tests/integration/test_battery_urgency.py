"""What a person changes through an entity, and what the guard asks, reaches the inverter's actions at once."""

import pytest
from homeassistant.exceptions import ServiceValidationError

from peakless.demo.premises import INVERTER_MODE, SAUNA, mode_actions

from .house import at

LEVEL = "sensor.inverter_battery_level"
LIMIT_WATTS = 8000


@pytest.fixture
async def guarded(house, site):
    """A half-full battery behind 8 kW, on flat prices. The sauna and a charge are too much together."""
    house.publish(lambda _: 0.3)
    site.limits = (LIMIT_WATTS, LIMIT_WATTS)
    await site.set_up(import_limit_kw=LIMIT_WATTS / 1000)


async def charge_now(house, site):
    await house.set_mode("battery", "run_now")
    await house.wait(seconds=20)
    assert site.battery.watts == 4000


async def sauna_overload_seconds(house, site):
    site.history.clear()
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=2)
    return site.longest_overload(LIMIT_WATTS)


async def test_a_new_reserve_is_held_at_once_after_another_order(house, site, guarded):
    await site.add("battery")
    await charge_now(house, site)
    await house.set_mode("battery", "automatic")
    await house.wait(minutes=3)
    await house.act("number.set_value", "number.battery_reserve", value=60)
    await house.wait(seconds=20)
    assert house.state(INVERTER_MODE) == "no_discharge"
    assert house.details("battery")["reason_code"] == "holds_reserve"


async def test_the_plan_that_follows_a_persons_change_is_obeyed_at_once(house, site):
    site.battery.level, site.base_watts = 5, 1000
    house.jump(at("02:00", 1))
    await site.set_up(base_load_kw=1)
    await site.add("battery")
    for action, mode in (("turn_off", "auto"), ("turn_on", "charge")):
        await house.act(f"switch.{action}", "switch.battery_charge_from_the_grid")
        await house.wait(seconds=20)
        assert house.state(INVERTER_MODE) == mode


async def test_slow_actions_are_stopped_for_the_guard(house, site, guarded):
    await site.add("battery", modes={"charge": [*mode_actions("charge"), {"delay": 110}]}, advanced={"phase": "l1"})
    await charge_now(house, site)
    assert await sauna_overload_seconds(house, site) <= 15


@pytest.mark.parametrize(("shown", "refusal"), [("100", "already_full"), ("unavailable", "no_level")])
async def test_charge_now_is_refused_when_it_could_send_nothing(house, site, guarded, shown, refusal):
    site.fake[LEVEL] = shown
    await site.add("battery")
    with pytest.raises(ServiceValidationError) as error:
        await house.set_mode("battery", "run_now")
    assert (error.value.translation_key, house.state("select.battery_mode")) == (refusal, "automatic")
