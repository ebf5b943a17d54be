"""A home with a pump in a community whose organiser sets terms on a real hub."""

from contextlib import asynccontextmanager
from datetime import UTC

from homeassistant.config_entries import SOURCE_RECONFIGURE
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er

from tests.hub.supply import set_terms

from .house import at
from .street import Street

THRESHOLD, OWED = "sensor.elm_road_threshold", "sensor.elm_road_to_pay_the_organiser_this_month"
TODAY, TOMORROW = "sensor.elm_road_allocation_today", "sensor.elm_road_allocation_tomorrow"
TARIFF_PRICE = "sensor.elm_road_tariff"
TARIFF = {
    "price": [0.1 if hour in (4, 5) else 0.25 for hour in range(24)],
    "block_price": 0.6,
    "threshold_kw": [1 if hour == 4 else 3 for hour in range(24)],
}


@asynccontextmanager
async def opened(house, folder, **community):
    folder.mkdir(exist_ok=True)
    street = Street(house, folder, **community)
    await street.open()
    try:
        yield street
    finally:
        await street.shut()
        street.database.close()


@asynccontextmanager
async def joined(house, site, folder, **contract):
    """The home's retailer asks 0.33, but 0.308 from 02:00 to 03:00. Its pump needs an hour at 1 kW before 07:00."""
    house.publish(lambda start: 0.28 if start.hour == 2 else 0.30, hours=24 * 8)
    site.base_watts = 400
    await site.set_up({"vat_percent": 10, **contract}, base_load_kw=0.4)
    await site.add_load("flexible", "first", 1000, daily_amount=1, earliest="00:00", finish_by="07:00")
    async with opened(house, folder) as street:
        await street.add_neighbours(net_kw=0)
        await street.join(peak={"worth_per_kwh": 0})
        assert house.next_start("first") == at("02:00", 1)
        yield street


async def publish(street, since=None, **terms):
    set_terms(street.database, street.house.now, since or street.house.now, **terms)
    await street.exchange.supplier.publish()
    await street.house.wait(seconds=5)


async def change_settings(street, advanced=None, **peak):
    house = street.house
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Elm Road").subentry_id}
    answers = {"url": street.url, "kept_per_kwh": 0, "peak": peak, "advanced": advanced or {}}
    await house.answer_appliance("community", answers, context)
    await house.wait(seconds=5)


async def hold_round(street):
    cleared = await street.house.do(street.exchange.supplier.hold_round(at("00:00", 1).date()))
    await street.house.wait(seconds=5)
    return cleared


def set_disabled(house, *, disabled):
    device_id = er.async_get(house.hass).async_get(OWED).device_id
    disabled_by = dr.DeviceEntryDisabler.USER if disabled else None
    dr.async_get(house.hass).async_update_device(device_id, disabled_by=disabled_by)


async def planned_slot(house, moment):
    slots = (await house.act("peakless.get_plan"))["slots"]
    (slot,) = (each for each in slots if each["start"] == moment.astimezone(UTC).isoformat())
    return slot


async def slot_at(house, moment):
    slot = await planned_slot(house, moment)
    return slot["price"], slot["threshold_kw"], slot["surcharge"]


def details(house, entity_id):
    return house.hass.states.get(entity_id).attributes
