"""Writes today's formats to `tests/stored`: a home's entry and files, and its hub's database.

It is no test, and runs only by name: `scripts/test tests/integration/write_samples.py`. Rename `home-new.json` or
`hub-new.sql` after the version that it is for, and delete the other.
"""

import json
from datetime import UTC

from peakless.demo.premises import PLUGGED_IN
from tests.hub.supply import ROUNDS, set_terms
from tests.stored import FOLDER, dumped

from .hardware import WATTS
from .house import at
from .street import Street


def price(start):
    return {2: -0.2, 3: -0.2, 12: -0.1}.get(start.hour, 0.3)


def laid_out(value, depth=0):
    """JSON with a line for each record."""
    if depth == 5 or not isinstance(value, dict | list) or len(text := json.dumps(value)) < 100 or len(value) > 30:
        return json.dumps(value)
    is_list, indent = text.startswith("["), "\n" + " " * depth
    items = [("", each) for each in value] if is_list else [(f'"{key}": ', each) for key, each in value.items()]
    return text[0] + ",".join(f"{indent} {key}{laid_out(each, depth + 1)}" for key, each in items) + indent + text[-1]


async def draw(house, name, watts, minutes):
    for number in range(minutes):
        house.hass.states.async_set(f"sensor.{name}", str(watts and watts + number % 2), WATTS)
        await house.wait(minutes=1)


async def furnish(house, site):
    house.jump(at("11:00"))
    house.publish(lambda start: min(price(start), 0.05), start=at("11:00"), hours=6)
    prices = house.hass.states.get("sensor.prices")
    house.hass.states.async_set("sensor.export", prices.state, prices.attributes)
    house.publish(price, start=at("11:00"), hours=37)
    site.battery.level = 10
    await site.by_hand("input_boolean.third", True)
    tariff = {"feed_in_follows_price": True, "export": {"export_entities": ["sensor.export"]}}
    await site.set_up(tariff, capacity={"peak_rule": "quarter_hour", "peak_price_per_kw": 0.1})
    for name in ("dishwasher", "oven"):
        await draw(house, name, 0, 1)
    plug = {"switch": "input_boolean.third", "power_sensor": "sensor.dishwasher"}
    await house.add("programme", "Dishwasher", **plug, duration_minutes=60, hold=True)
    await house.add("watched", "Oven", power_sensor="sensor.oven")
    await site.add_load("flexible", "first", 1000, daily_amount=1, earliest="00:00", finish_by="07:00")
    await site.add_load("surplus", "second", 1200)
    for kind in ("battery", "solar", "car", "hot_water"):
        await site.add(kind)
    await house.set_mode("second", "manual")
    await site.by_hand(PLUGGED_IN, True)


async def test_write(house, site, tmp_path):
    await furnish(house, site)
    street = Street(house, tmp_path)
    await street.open()
    await street.add_neighbours(net_kw=2)
    await street.join(peak={"worth_per_kwh": 0})
    set_terms(street.database, house.now, house.now, tariff={"price": 0.3}, rounds=ROUNDS)
    await street.exchange.supplier.publish()
    await draw(house, "oven", 2000, 20)
    await draw(house, "oven", 0, 1)
    await street.auction(start := at("11:30").astimezone(UTC))
    await street.settle(start)
    await draw(house, "dishwasher", 2000, 1)
    await draw(house, "dishwasher", 0, 1)
    await house.until(at("12:01"))
    assert await house.do(street.exchange.supplier.hold_round(at("00:00", 1).date()))
    await house.wait(seconds=5)
    await street.shut()
    await house.until(at("12:35"))
    assert [house.status(name) for name in ("dishwasher", "battery", "solar")] == ["waiting", "running", "running"]
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))

    entry = json.loads(json.dumps(house.entry.as_dict(), default=dict))
    kept = ("entry_id", "version", "minor_version", "title", "data", "options", "subentries")
    files = {key: each for key, each in house.storage.items() if key.startswith("peakless.")}
    sample = {"entry": {key: entry[key] for key in kept}, "files": files}
    (FOLDER / "home-new.json").write_text(laid_out(sample) + "\n")
    (FOLDER / "hub-new.sql").write_text(dumped(street.path) + "\n")
    street.database.close()
