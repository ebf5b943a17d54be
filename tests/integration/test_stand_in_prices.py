"""Price integrations that cannot be installed beside the tests. Their entities and actions have stand-ins."""

from datetime import UTC, timedelta

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import SupportsResponse
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import entity_registry as er
from pytest import approx  # noqa: PT013
from pytest_homeassistant_custom_component.common import MockConfigEntry

from .house import at
from .markets import AUTUMN, DAY, SPRING, TODAY, expected, local, offered, periods, planned_on, spot
from .price_forms import submit

EUROS = {"unit_of_measurement": "€/kWh"}
OCTOPUS = "octopus_energy_electricity_S1_{}_day_rates"


def listed(keys, days=(0, 1), *, stamp=local, factor=1, minutes=15):
    """Quarter-hours under these keys for start, end and price; or for start and price."""
    first, *last, price = keys.split()
    return [
        {first: stamp(start), price: factor * spot(start)} | dict.fromkeys(last, stamp(end))
        for day in days
        for start, end in periods(TODAY + day * DAY, minutes)
    ]


def as_text(moment):
    return local(moment).isoformat()


def in_utc(moment):
    return moment.astimezone(UTC)


def add(house, platform, entities, domain="sensor"):
    """Register entities by their unique ids, under names that give nothing away."""
    for unique_id, attributes in entities.items():
        entry = er.async_get(house.hass).async_get_or_create(domain, platform, unique_id, suggested_object_id="thing")
        house.hass.states.async_set(entry.entity_id, "1", attributes)


@pytest.mark.parametrize(
    ("source", "platform", "currency", "entities"),
    [
        (
            "nordpool_custom",
            "nordpool",
            "SEK",
            {
                "SE3-current_price": {"unit_of_measurement": "SEK/kWh"},
                "nordpool_kwh_se3_sek_3_10_025": {
                    "unit_of_measurement": "Öre/kWh",
                    "currency": "SEK",
                    "raw_today": listed("start end value", [0], factor=100)[::-1],
                    "raw_tomorrow": listed("start end value", [1], factor=100),
                },
            },
        ),
        (
            "entsoe",
            "entsoe",
            "EUR",
            {
                "entsoe.current_price": EUROS,
                "entsoe.home_avg_price": {
                    "unit_of_measurement": "EUR/MWh",
                    "prices_today": listed("time price", [0], stamp=str, factor=1000),
                    "prices_tomorrow": listed("time price", [1], stamp=str, factor=1000),
                    "prices": listed("time price", [-1, 0], stamp=str, factor=1000),
                },
            },
        ),
        (
            "epex_spot",
            "epex_spot",
            "EUR",
            {
                "x Total Price": {**EUROS, "data": listed("start_time end_time price_per_kwh", factor=3)},
                "x MarketPrice": {**EUROS, "data": listed("start_time end_time price_per_kwh", stamp=as_text)},
            },
        ),
        (
            "energidataservice",
            "energidataservice",
            "EUR",
            {
                "home_co2_01": {"unit_of_measurement": "g/kWh"},
                "home_01": {"unit_of_measurement": "NONE/kWh", "unit": "kWh", "use_cent": True}
                | {"raw_today": listed("hour price", [0], factor=100), "forecast": listed("hour price", [2])}
                | {"raw_tomorrow": listed("hour price", [1], factor=100)},
            },
        ),
    ],
)
async def test_the_right_entity_is_found_and_read_in_its_unit(house, source, platform, currency, entities):
    add(house, platform, entities)
    assert await offered(house) == [source]
    await house.set_up(source)
    assert (planned_on(house)[0], house.entry.data["currency"]) == (approx(expected(spot)), currency)


async def test_frank_energie_pays_the_market_price_for_export(house):
    prices = {
        "a.elec_market": {**EUROS, "prices": listed("from till price")},
        "a.elec_markup": {**EUROS, "prices": [{"error": "none"}, *listed("from till price", factor=2)]},
    }
    add(house, "frank_energie", prices)
    await house.set_up("frank_energie")
    assert planned_on(house) == (approx(expected(lambda start: 2 * spot(start))), approx(expected(spot)))


def rates(day, factor):
    return {"rates": listed("start end value_inc_vat", [day], factor=factor, minutes=30), "average_rate": 1}


async def test_octopus_joins_two_days_of_two_meters(house):
    events = {
        "octopus_energy_gas_G1_7_current_day_rates": rates(0, 9),
        OCTOPUS.format("2_export_current"): rates(0, 1),
        OCTOPUS.format("2_export_next"): rates(1, 1),
        OCTOPUS.format("1_previous"): rates(-1, 9),
        OCTOPUS.format("1_current"): rates(0, 2),
        OCTOPUS.format("1_next"): rates(1, 2),
    }
    add(house, "octopus_energy", events, "event")
    await house.set_up("octopus_energy")
    paid, earned = expected(lambda start: 2 * spot(start), minutes=30), expected(spot, minutes=30)
    assert (planned_on(house), house.entry.data["currency"]) == ((approx(paid), approx(earned)), "GBP")


async def test_octopus_takes_the_export_meter_with_the_same_serial_number(house):
    events = {
        "octopus_energy_electricity_S0_3_export_current_day_rates": rates(0, 9),
        OCTOPUS.format("2_export_current"): rates(0, 1),
        OCTOPUS.format("1_current"): rates(0, 2),
    }
    add(house, "octopus_energy", events, "event")
    await house.set_up("octopus_energy")
    assert planned_on(house)[1] == approx(expected(spot, end=at("00:00", 1), minutes=30))


async def test_octopus_without_an_export_meter_and_with_a_stale_tomorrow(house):
    add(
        house,
        "octopus_energy",
        {OCTOPUS.format("1_current"): rates(0, 1), OCTOPUS.format("1_next"): rates(0, 9)},
        "event",
    )
    assert (await house.answer("octopus_energy", {"feed_in_follows_price": True}))["errors"] == {
        "base": "no_export_prices"
    }
    await house.set_up("octopus_energy")
    assert planned_on(house)[0] == approx(expected(spot, end=at("00:00", 1), minutes=30))


@pytest.fixture
def action(house):
    """Stand in for a running integration with one action, and return the times of its calls."""
    entry = None

    def register(domain, name, answer):
        nonlocal entry
        entry, calls = MockConfigEntry(domain=domain, state=ConfigEntryState.LOADED), []
        entry.add_to_hass(house.hass)

        async def handle(call):
            calls.append(f"{local(house.now):%H:%M}")
            return answer(call.data)

        house.hass.services.async_register(domain, name, handle, supports_response=SupportsResponse.ONLY)
        return calls

    yield register
    entry.mock_state(house.hass, ConfigEntryState.NOT_LOADED)


@pytest.mark.parametrize(
    ("day", "counts_on_the_wall", "keyed_by", "lost_hour"),
    [
        (1, True, local, None),
        (AUTUMN, True, local, None),
        (SPRING, True, local, 3),
        (AUTUMN, False, local, 2),
        (AUTUMN, True, in_utc, None),
        (SPRING, True, in_utc, 3),
        (AUTUMN, False, in_utc, None),
        (SPRING, False, in_utc, None),
    ],
)
async def test_omie_is_put_right_when_the_clock_changes(house, action, day, counts_on_the_wall, keyed_by, lost_hour):
    """Home Assistant 2026.10 keys the prices by local time and 2026.12.4 by UTC. The library may count either way."""

    def answer(data):
        starts = [start for start, _ in periods(data["date"])]
        stamps = (
            [local(starts[0]) + n * timedelta(minutes=15) for n in range(len(starts))] if counts_on_the_wall else starts
        )
        prices = {keyed_by(in_utc(stamp)): spot(start) for stamp, start in zip(stamps, starts, strict=True)}
        return {"pt": [{"start": as_text(stamp), "price": price} for stamp, price in prices.items()]}

    house.jump(at("22:00", day - 1))
    action("omie", "get_prices_for_date", answer)
    await house.set_up("omie", country="pt")
    true = expected(spot, house.now, at("00:00", day + 1))
    assert planned_on(house)[0] == approx({slot: true[slot] for slot in true if local(slot).hour != lost_hour})


@pytest.mark.parametrize("minutes", [15, 60])
async def test_zonneplan_gives_quarters_where_it_has_them(house, action, minutes):
    def answer(data):
        if data["interval"] == "quarter" and minutes == 60:
            raise ServiceValidationError(translation_domain="zonneplan", translation_key="no_electricity_prices")
        return {"prices": listed("start end price", stamp=as_text, minutes=15 if data["interval"] == "quarter" else 60)}

    action("zonneplan", "get_electricity_prices", answer)
    await house.set_up("zonneplan")
    assert planned_on(house)[0] == approx(expected(spot, minutes=minutes))


async def test_zonneplans_export_follows_the_market_price_within_its_all_in_prices(house, action):
    rows = [{**row, "price": (row["price"] + 0.1) * 1.21} for row in listed("start end price", stamp=as_text)]
    action("zonneplan", "get_electricity_prices", lambda data: {"prices": rows})
    step = await house.answer("zonneplan", {"feed_in_follows_price": True})
    assert step["errors"] == {"base": "included_missing"}
    await submit(house, step, export={"included_per_kwh": 0.1, "included_vat_percent": 21})
    assert planned_on(house)[1] == approx(expected(spot))


async def test_a_release_without_the_action_is_not_offered(house, action):
    action("zonneplan", "something_else", dict)
    assert await offered(house) == []


async def test_ecosmart_is_asked_each_half_hour_and_not_before_it_allows(house, action):
    def answer(data):
        if at("22:50") < house.now < at("23:10"):
            words = {"retry_after": str(timedelta(minutes=80).seconds)}
            raise HomeAssistantError(
                "Slow down", translation_key="forecast_rate_limited", translation_placeholders=words
            )
        rows = listed("start_time price_excl_gst", stamp=as_text, factor=100, minutes=30)
        return {"forecasts": [{**row, "price": 1.15 * row["price_excl_gst"]} for row in rows]}

    calls = action("ecosmart", "get_forecasts", answer)
    await house.set_up("ecosmart", device_id="point")
    assert planned_on(house)[0] == approx(expected(spot, minutes=30))
    calls.clear()
    await house.until(at("00:40", 1), step=300)
    assert [clock[:4] for clock in calls] == ["22:3", "23:0", "00:3"]
