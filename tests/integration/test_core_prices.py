"""Prices through Home Assistant's own price integrations, with only their network faked."""

import json
import re
from datetime import date, timedelta
from unittest.mock import patch

import amberelectric  # noqa: F401 - it cannot be imported once the clock is frozen
import pytest
import urllib3
from homeassistant.components.application_credentials import ClientCredential, async_import_client_credential
from homeassistant.const import EVENT_CALL_SERVICE
from homeassistant.core import callback
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.setup import async_setup_component
from pytest import approx  # noqa: PT013
from pytest_homeassistant_custom_component.common import MockConfigEntry

from .house import HOUR, at
from .markets import (
    AUTUMN,
    DAY,
    SPRING,
    TODAY,
    Server,
    add_integration,
    expected,
    local,
    offered,
    periods,
    planned_on,
    reply,
    spot,
)
from .price_forms import submit


def all_in(start):
    return round((spot(start) + 0.1) * 1.21, 5)


def calls_to(house, domain):
    """Collects the day and time of each call of an integration's actions, which makes a request of its own."""
    calls = []

    @callback
    def note(event):
        if event.data["domain"] == domain:
            calls.append((event.data["service_data"]["start"][8:10], f"{local(house.now):%H:%M}"))

    house.hass.bus.async_listen(EVENT_CALL_SERVICE, note)
    return calls


async def add_entry(house, domain, **details):
    entry = MockConfigEntry(domain=domain, **details)
    entry.add_to_hass(house.hass)
    assert await house.do(house.hass.config_entries.async_setup(entry.entry_id))
    await house.settle()
    return entry


class TestEnergyZero:
    @pytest.fixture
    async def server(self, house, aioclient_mock):
        server = Server()

        async def answer(method, url, data):
            day = date(*map(int, url.query["date"].split("-")[::-1]))
            if server.is_down or day > server.last_day or "GAS" in url.query["energyType"]:
                return reply(url, {}, 500 if server.is_down else 404)
            streams = {"base": spot, "base_with_vat": lambda start: spot(start) * 1.21, "all_in_with_vat": all_in}
            edges = periods(day, 15 if "QUARTER" in url.query["interval"] else 60)
            stamps = [(start, {"start": f"{start:%FT%TZ}", "end": f"{end:%FT%TZ}"}) for start, end in edges]
            rows = {
                name: [{**stamp, "price": {"value": str(price(start))}} for start, stamp in stamps]
                for name, price in streams.items()
            }
            return reply(url, rows)

        aioclient_mock.get("https://public.api.energyzero.nl/public/v1/prices", side_effect=answer)
        server.entry = await add_integration(house, "energyzero", {})
        return server

    async def test_import_is_all_in_and_export_the_bare_market_price(self, house, server):
        assert await offered(house) == ["energyzero"]
        await house.set_up("energyzero")
        assert planned_on(house) == (approx(expected(all_in)), approx(expected(spot)))

    async def test_both_series_outlast_a_restart_and_are_not_asked_for_again(self, house, server):
        await house.set_up("energyzero")
        calls, server.is_down = calls_to(house, "energyzero"), True
        await house.crash(back_at=at("22:01"))
        await house.act("peakless.replan")
        assert (planned_on(house), calls) == ((approx(expected(all_in)), approx(expected(spot))), [])

    async def test_tomorrow_is_asked_for_once_a_slot_from_when_it_can_be_out_until_it_is(self, house, server):
        server.last_day = TODAY
        house.jump(at("13:30"))
        await house.set_up("energyzero", feed_in_follows_price=False)
        calls = calls_to(house, "energyzero")
        await house.until(at("14:20"), step=300)
        for _ in range(3):
            await house.act("peakless.replan")
        assert (max(planned_on(house)[0]), house.entry.runtime_data.prices.error) == (at("23:45"), None)
        server.last_day += DAY
        await house.until(at("15:20"), step=300)
        assert [(day, clock[:4]) for day, clock in calls] == [("12", "14:0"), ("12", "14:1"), ("12", "14:3")]
        assert max(planned_on(house)[0]) == at("23:45", 1)

    async def test_a_server_that_is_down_is_asked_less_and_less_often(self, house, server):
        server.last_day = TODAY
        await house.set_up("energyzero", feed_in_follows_price=False)
        calls, server.is_down = calls_to(house, "energyzero"), True
        await house.until(at("03:50", 1), step=890)
        assert [clock[:2] for _, clock in calls] == ["22", "22", "23", "00", "02"]
        assert "EnergyZero gave no prices" in house.issues["prices_estimated"].translation_placeholders["cause"]
        server.is_down, server.last_day = False, TODAY + DAY
        await house.until(at("04:20", 1), step=890)
        assert (house.issues, house.entry.runtime_data.prices.error) == ({}, None)

    async def test_an_integration_that_starts_late_is_read_in_the_next_slot(self, house, server):
        server.last_day = TODAY
        await house.set_up("energyzero")
        await house.hass.config_entries.async_unload(server.entry.entry_id)
        await house.until(at("23:05"), step=890)
        assert house.entry.runtime_data.prices.error.key == "source_not_running"
        server.last_day += DAY
        await house.hass.config_entries.async_setup(server.entry.entry_id)
        await house.until(at("23:16"), step=890)
        assert max(planned_on(house)[0]) == at("23:45", 1)

    async def test_the_day_on_which_the_clock_goes_back_has_100_prices(self, house, server):
        server.last_day = TODAY + AUTUMN * DAY
        house.jump(at("22:00", AUTUMN - 1))
        await house.set_up("energyzero")
        assert planned_on(house)[0] == approx(expected(all_in, house.now, at("00:00", AUTUMN + 1)))

    async def test_typing_in_the_form_makes_no_more_requests(self, house, server, preview):
        calls, flow_id = calls_to(house, "energyzero"), (await house.open_form("energyzero"))["flow_id"]
        for cents in range(5):
            fee = cents / 100
            shown = await preview(flow_id, {"charges": {"fee_per_kwh": fee}, "feed_in_follows_price": cents % 2 == 0})
            assert f"You pay {all_in(house.now) + fee:.3f}" in shown["attributes"]["friendly_name"]
        assert len(calls) == 4

    async def test_the_form_tries_a_failed_source_again_after_a_minute(self, house, server, preview):
        calls, flow_id = calls_to(house, "energyzero"), (await house.open_form("energyzero"))["flow_id"]
        draft, server.is_down = {"feed_in_follows_price": False}, True
        assert "EnergyZero gave no prices" in (await preview(flow_id, draft))["error"]
        server.is_down = False
        assert ("error" in await preview(flow_id, draft), len(calls)) == (True, 1)
        house.jump(at("22:01"))
        assert "state" in await preview(flow_id, draft)

    async def test_the_old_sources_fee_is_not_added_to_all_in_prices(self, house, server):
        await house.set_up(fee_per_kwh=0.15, vat_percent=21, feed_in_per_kwh=0.07, charges={"tax_per_kwh": 0.1})
        step = await house.open_form("energyzero", {"source": "reconfigure", "entry_id": house.entry.entry_id})
        fields = {**step["data_schema"].schema, **step["data_schema"].schema["charges"].schema.schema}
        filled = {str(key): key.description["suggested_value"] for key in fields if key.description}
        assert (filled.keys() & {"fee_per_kwh", "vat_percent", "tax_per_kwh"}, filled["feed_in_per_kwh"]) == (
            set(),
            0.07,
        )


class TestTibber:
    @pytest.fixture
    def mock_recorder_before_hass(self, async_test_recorder):
        pass

    @pytest.fixture
    async def connect(self, recorder_mock, house, aioclient_mock):
        """Sets Tibber up with homes of these nicknames. Each pays 1 NOK more than the one before."""
        server = Server()

        def home(number, nickname):
            days = {
                name: [
                    {"startsAt": local(start).isoformat(timespec="milliseconds"), "total": all_in(start) + number}
                    for start, _ in periods(day)
                    if day <= server.last_day
                ]
                for name, day in (("today", TODAY), ("tomorrow", TODAY + DAY))
            }
            return {
                "appNickname": nickname,
                "address": {"address1": f"Street {number}"},
                "features": {"realTimeConsumptionEnabled": False},
                "meteringPointData": {"gridCompany": "Grid", "estimatedAnnualConsumption": 1, "productionEan": None},
                "currentSubscription": {"status": "running", "priceInfo": {"current": {"currency": "NOK"}, **days}},
                "consumption": None,
            }

        async def connect(*nicknames):
            async def answer(method, url, data):
                if asked := re.search(r'home\(id: "(\d)"', data["query"]):
                    server.requests += "tomorrow" in data["query"]
                    return reply(url, {"data": {"viewer": {"home": home(int(asked[1]), nicknames[int(asked[1])])}}})
                homes = [{"id": str(n), "subscriptions": [{"status": "running"}]} for n in range(len(nicknames))]
                return reply(url, {"data": {"viewer": {"name": "Owner", "userId": "1", "homes": homes}}})

            async def no_devices(method, url, data):
                return reply(url, {"homes": []})

            async_get_clientsession(house.hass).headers["User-Agent"] = "Home Assistant"
            aioclient_mock.post("https://api.tibber.com/v1-beta/gql", side_effect=answer)
            aioclient_mock.get("https://data-api.tibber.com/v1/homes", side_effect=no_devices)
            await async_setup_component(house.hass, "application_credentials", {})
            await async_import_client_credential(house.hass, "tibber", ClientCredential("id", "secret"))
            token = {"access_token": "token", "refresh_token": "token", "expires_at": at("00:00", 9).timestamp()}
            await add_entry(house, "tibber", data={"auth_implementation": "tibber", "token": token})

        connect.server = server
        return connect

    async def test_the_chosen_homes_total_is_planned_on_in_its_currency(self, house, connect):
        await connect("Flat", "Cabin")
        assert await offered(house) == ["tibber"]
        await house.set_up("tibber", entity="sensor.cabin_electricity_price")
        paid, earned = planned_on(house)
        assert (paid, set(earned.values())) == (approx(expected(lambda start: all_in(start) + 1)), {0})
        assert house.entry.data["currency"] == "NOK"

    async def test_the_grid_companys_charge_and_what_to_take_off_export_are_asked_for(self, house, connect):
        await connect("Flat")
        step = await house.answer("tibber", {"feed_in_follows_price": True})
        assert step["errors"] == {"base": "network_fee_missing"}
        step = await submit(house, step, fee_per_kwh=0.4)
        assert step["errors"] == {"base": "included_missing"}
        await submit(house, step, export={"included_per_kwh": 0.1, "included_vat_percent": 21})
        paid, earned = planned_on(house)
        assert (paid, earned) == (approx(expected(lambda start: all_in(start) + 0.4)), approx(expected(spot)))

    async def test_a_home_needs_no_nickname(self, house, connect):
        await connect(None, "Cabin")
        await house.set_up("tibber", entity="sensor.street_0_electricity_price")
        assert planned_on(house)[0] == approx(expected(all_in))

    @pytest.mark.parametrize("nickname", ["Flat", None])
    async def test_homes_that_cannot_be_told_apart_are_refused(self, house, connect, nickname):
        await connect(nickname, nickname)
        assert (await house.answer("tibber", {}))["errors"] == {"base": "home_not_found"}

    async def test_waiting_for_tomorrow_costs_one_request_a_slot(self, house, connect):
        connect.server.last_day = TODAY
        house.jump(at("12:40"))
        await connect("Flat")
        await house.set_up("tibber")
        connect.server.requests = 0
        await house.until(at("13:20"), step=300)
        await house.act("peakless.replan")
        connect.server.last_day += DAY
        await house.until(at("13:55"), step=300)
        assert (connect.server.requests, max(planned_on(house)[0])) == (3, at("23:45", 1))


async def test_easyenergy_gives_the_invoiced_price_and_the_market_price_without_vat(house, aioclient_mock):
    async def answer(method, url, data):
        first, end = (date.fromisoformat(url.query[edge]) for edge in ("start", "end"))
        days = [first + n * DAY for n in range((end - first).days) if url.query["type"] == "electricity"]
        rest = dict.fromkeys(("energyTax", "purchasePrice", "average", "averageInc"), 0.1)
        rows = [
            {"from": local(start).isoformat(), "until": local(until).isoformat(), "unit": "kWh", **rest}
            | {"price": spot(start), "priceIncVat": 2 * spot(start), "invoicePrice": all_in(start)}
            | {"granularity": url.query["granularity"]}
            for day in days
            for start, until in periods(day, 15 if url.query["granularity"] == "quarter" else 60)
        ]
        return reply(url, {"prices": rows})

    aioclient_mock.get("https://price-graph.mijn.easyenergy.com/api/prices", side_effect=answer)
    await add_integration(house, "easyenergy", {})
    assert await offered(house) == ["easyenergy"]
    await house.set_up("easyenergy")
    assert planned_on(house) == (approx(expected(all_in)), approx(expected(spot)))

    # An earlier release stored the return prices, which include VAT.
    stored = house.storage[f"peakless.{house.entry.entry_id}.prices"]["data"]["export"]
    del stored["source"]["series"]
    stored["prices"] = {slot: 1.21 * price for slot, price in stored["prices"].items()}
    await house.crash(back_at=at("22:01"))
    assert planned_on(house)[1] == approx(expected(spot))


class TestGreenPlanet:
    @pytest.fixture
    def connect(self, house, aioclient_mock):
        async def answer(method, url, data):
            starts = [
                start for edge in ("von", "bis") for start, _ in periods(date.fromisoformat(data["params"][edge]))
            ]
            stamps = [f"{local(start):%d.%m.%y, %H:%M} Uhr" for start in starts]
            cents = [f"{100 * spot(start):.1f}".replace(".", ",") for start in starts]
            return reply(url, {"result": {"datum": stamps, "wert": cents}})

        class LocalDate(date):
            """The library goes by the operating system's date."""

            @classmethod
            def today(cls):
                return local(house.now).date()

        async def connect():
            await add_integration(house, "green_planet_energy", {})
            assert await offered(house) == ["green_planet_energy"]
            await house.set_up("green_planet_energy")

        aioclient_mock.post("https://mein.green-planet-energy.de/p2", side_effect=answer)
        with patch("greenplanet_energy_api.api.date", LocalDate):
            yield connect

    async def test_yesterdays_prices_are_not_taken_for_todays_after_midnight(self, house, connect):
        house.jump(at("23:45"))
        await connect()
        await house.until(at("00:16", 1), step=300)
        assert planned_on(house)[0] == approx(expected(spot, at("00:15", 1), at("23:45", 1)))

    async def test_the_hour_that_the_clock_repeats_is_estimated(self, house, connect):
        house.jump(at("22:00", AUTUMN - 1))
        await connect()
        before = expected(spot, house.now, at("02:00", AUTUMN))
        assert planned_on(house)[0] == approx(before | expected(spot, at("03:00", AUTUMN), at("22:00", AUTUMN)))


@pytest.mark.parametrize("day", [0, AUTUMN - 1, SPRING - 1], ids=["winter", "autumn", "spring"])
async def test_pvpc_gives_each_hour_of_a_day_of_any_length(house, aioclient_mock, day):
    async def answer(method, url, data):
        hours = periods(date.fromisoformat(url.query["date"]), 60)
        rows = [{"Dia": f"{local(start):%d/%m/%Y}", "PCB": f"{1000 * spot(start):.0f},0"} for start, _ in hours]
        return reply(url, {"PVPC": rows})

    house.jump(at("22:00", day))
    aioclient_mock.get("https://api.esios.ree.es/archives/70/download_json", side_effect=answer)
    await add_integration(house, "pvpc_hourly_pricing", {})
    assert await offered(house) == ["pvpc_hourly_pricing"]
    await house.set_up("pvpc_hourly_pricing")
    assert planned_on(house)[0] == approx(expected(spot, house.now, at("00:00", day + 2), minutes=60))
    assert not house.entry.data["feed_in_follows_price"]


async def test_amber_joins_the_present_price_to_the_forecast_in_both_directions(house):
    def interval(channel, start, minutes, cents):
        end = start + timedelta(minutes=minutes)
        return {
            "type": "CurrentInterval" if start == house.now else "ForecastInterval",
            "startTime": (start + timedelta(seconds=1)).isoformat(),
            "endTime": end.isoformat(),
            "nemTime": end.isoformat(),
            "date": str(start.date()),
            "duration": minutes,
            "channelType": channel,
            "perKwh": cents if channel == "general" else -cents / 10,
        } | {"spotPerKwh": 5, "renewables": 50, "spikeStatus": "none", "descriptor": "low", "estimate": True}

    now, step = house.now, timedelta(minutes=5)
    prices = [(now + n * step, 5, cents) for n, cents in enumerate([90, 30, 30, 20, 20, 20])] + [
        (now + HOUR / 2, 30, 10)
    ]
    body = json.dumps([interval(channel, *each) for channel in ("general", "feedIn") for each in prices]).encode()
    with patch("urllib3.PoolManager.request", return_value=urllib3.HTTPResponse(body, status=200)):
        await add_entry(house, "amberelectric", title="Home", data={"api_token": "token", "site_id": "1"})
        assert await offered(house) == ["amberelectric"]
        await house.set_up("amberelectric")
    paid, earned = (list(each.values()) for each in planned_on(house))
    assert (paid, earned) == (approx([0.5, 0.2, 0.1, 0.1]), approx([0.05, 0.02, 0.01, 0.01]))
    assert house.entry.data["currency"] == "AUD"
