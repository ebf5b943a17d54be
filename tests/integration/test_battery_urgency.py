"""No rule that spares an inverter's memory delays the guard, a person or the reserve."""

import pytest
from homeassistant.exceptions import ServiceValidationError

from peakless.demo.premises import INVERTER_MODE, PLUGGED_IN, SAUNA, mode_actions

from .house import at

LEVEL, POWER = "sensor.inverter_battery_level", "sensor.inverter_battery_power"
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


@pytest.mark.parametrize("daily_writes", [18, 2])
async def test_back_to_the_plan_below_the_reserve_ends_the_charge_at_once(house, site, guarded, daily_writes):
    await site.add("battery", advanced={"reserve": 60}, modes={"daily_writes": daily_writes})
    await charge_now(house, site)
    await house.set_mode("battery", "automatic")
    await house.wait(seconds=5)
    assert (house.state(INVERTER_MODE), site.battery.watts) == ("no_discharge", 0)
    assert await sauna_overload_seconds(house, site) == 0


async def test_a_new_reserve_is_held_at_once_after_another_order(house, site, guarded):
    await site.add("battery")
    await charge_now(house, site)
    await house.set_mode("battery", "automatic")
    await house.wait(minutes=3)
    await house.act("number.set_value", "number.battery_reserve", value=60)
    await house.wait(seconds=20)
    assert house.state(INVERTER_MODE) == "no_discharge"
    assert house.details("battery")["reason_code"] == "holds_reserve"


async def test_a_reserve_that_is_reached_is_held_at_once_after_another_order(house, site, guarded):
    await site.add("battery", advanced={"reserve": 45})
    await charge_now(house, site)
    await house.set_mode("battery", "automatic")
    await house.wait(minutes=3)
    site.battery.level = 45
    await house.wait(seconds=10)
    assert house.state(INVERTER_MODE) == "no_discharge"


async def test_the_plan_that_follows_a_persons_change_is_obeyed_at_once(house, site):
    site.battery.level, site.base_watts = 5, 1000
    house.jump(at("02:00", 1))
    await site.set_up(base_load_kw=1)
    await site.add("battery")
    for action, mode in (("turn_off", "auto"), ("turn_on", "charge")):
        await house.act(f"switch.{action}", "switch.battery_charge_from_the_grid")
        await house.wait(seconds=20)
        assert house.state(INVERTER_MODE) == mode


async def test_it_stays_out_of_a_car_at_once_after_another_order(house, site):
    house.publish(lambda _: 0.3)
    await site.set_up()
    await site.add("battery", spare_cars=True)
    await site.add("car")
    await site.by_hand(PLUGGED_IN, True)
    await house.set_mode("car", "manual")
    await charge_now(house, site)
    await house.set_mode("battery", "automatic")
    await house.wait(minutes=3)
    await house.set_mode("car", "run_now")
    await house.wait(seconds=20)
    assert (site.car.watts > 0, site.battery.watts) == (True, 0)


@pytest.mark.parametrize("shown", ["0", "4000", "unavailable", "655350"])
async def test_the_guard_cuts_a_charge_that_the_power_sensor_does_not_show(house, site, guarded, shown):
    await site.add("battery")
    await charge_now(house, site)
    site.fake[POWER] = shown
    await house.wait(seconds=20)
    assert await sauna_overload_seconds(house, site) <= 10


@pytest.mark.parametrize("reserve", [0, 90])
async def test_the_guard_has_an_order_repeated_that_left_the_battery_charging(house, site, guarded, reserve):
    await site.add("battery", advanced={"reserve": reserve}, modes={"daily_writes": 2})
    await charge_now(house, site)
    await house.set_mode("battery", "automatic")
    await house.wait(seconds=5)
    await site.by_hand(INVERTER_MODE, "charge")
    await house.wait(seconds=40)
    assert await sauna_overload_seconds(house, site) <= 10


async def test_slow_actions_are_stopped_for_the_guard(house, site, guarded):
    await site.add("battery", modes={"charge": [*mode_actions("charge"), {"delay": 110}]}, advanced={"phase": "l1"})
    await charge_now(house, site)
    assert await sauna_overload_seconds(house, site) <= 15


async def test_a_slow_sale_gives_way_to_covering_the_home(house, site):
    house.publish(lambda start: 2.0 if start.hour in (22, 23) else 0.30)
    site.battery.level, site.limits = 90, (5000, 5000)
    connection = {"export_limit_kw": 0.5}
    await site.set_up(
        {"feed_in_follows_price": True, "feed_in_per_kwh": -0.2}, import_limit_kw=5, connection=connection
    )
    await site.add("battery", selling=True, grid_charging=False)
    await house.wait(minutes=1)
    assert (house.state(INVERTER_MODE), site.battery.watts > -1000) == ("discharge", True)
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=12)
    assert site.longest_overload(5000) <= 10


@pytest.mark.parametrize(("shown", "refusal"), [("100", "already_full"), ("unavailable", "no_level")])
async def test_charge_now_is_refused_when_it_could_send_nothing(house, site, guarded, shown, refusal):
    site.fake[LEVEL] = shown
    await site.add("battery")
    with pytest.raises(ServiceValidationError) as error:
        await house.set_mode("battery", "run_now")
    assert (error.value.translation_key, house.state("select.battery_mode")) == (refusal, "automatic")


async def test_charge_now_that_loses_the_level_does_not_say_that_it_runs(house, site, guarded):
    await site.add("battery")
    await charge_now(house, site)
    site.fake[LEVEL] = "unavailable"
    await house.wait(minutes=4)
    assert (house.state(INVERTER_MODE), house.details("battery")["reason_code"]) == ("auto", "no_reading")
