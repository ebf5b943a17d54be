"""Prices through the real Nord Pool integration, with only its network faked."""

from datetime import UTC, date, timedelta
from itertools import pairwise

import pytest
from pynordpool import API
from pytest import approx  # noqa: PT013
from pytest_homeassistant_custom_component.test_util.aiohttp import AiohttpClientMockResponse

from .house import BERLIN, at, cheap_night
from .markets import planned_on


class Market:
    """Nord Pool's server. It has the days up to `last_day`, in SEK per MWh."""

    def __init__(self):
        self.last_day, self.is_down, self.asked = at("00:00", 1).date(), False, []

    async def __call__(self, method, url, data):
        day = date.fromisoformat(url.query["date"])
        self.asked.append(day)
        if self.is_down or day > self.last_day:
            return AiohttpClientMockResponse(method, url, status=500 if self.is_down else 204)
        midnight = at("00:00", (day - at("00:00").date()).days).astimezone(UTC)
        edges = [midnight + timedelta(minutes=15 * quarter) for quarter in range(97)]
        entries = [
            {
                "deliveryStart": start.isoformat(),
                "deliveryEnd": end.isoformat(),
                "entryPerArea": {"SE3": 1000 * cheap_night(start.astimezone(BERLIN)), "SE4": 900},
            }
            for start, end in pairwise(edges)
        ]
        reply = {
            "deliveryDateCET": day.isoformat(),
            "updatedAt": (midnight - timedelta(hours=11)).isoformat(),
            "multiAreaEntries": entries,
            "blockPriceAggregates": [],
            "areaAverages": [{"areaCode": area, "price": 300} for area in ("SE3", "SE4")],
            "areaStates": [{"state": "Final", "areas": ["SE3", "SE4"]}],
            "currency": "SEK",
            "exchangeRate": 11.5,
        }
        return AiohttpClientMockResponse(method, url, json=reply)


@pytest.fixture
async def market(house, aioclient_mock):
    market = Market()
    aioclient_mock.get(f"{API}/DayAheadPrices", side_effect=market)
    flows = house.hass.config_entries.flow
    step = await flows.async_init("nordpool", context={"source": "user"})
    await flows.async_configure(step["flow_id"], {"areas": ["SE4", "SE3"], "currency": "SEK"})
    await house.settle()
    return market


async def test_the_chosen_area_is_planned_on_in_its_currency(house, market):
    await house.set_up("nordpool", area="SE3", fee_per_kwh=0.5, vat_percent=25)
    await house.add("programme", "Dishwasher")
    await house.request("dishwasher")
    price = house.hass.states.get("sensor.peakless_price_now")
    assert (float(price.state), price.attributes["unit_of_measurement"]) == (approx(1.0), "SEK/kWh")
    assert (house.next_start("dishwasher"), house.cost("dishwasher")) == (at("02:00", 1), approx(0.75))


async def test_a_day_is_not_asked_for_again(house, market):
    await house.set_up("nordpool", area="SE3")
    market.asked.clear()
    await house.until(at("22:59"))
    assert market.asked == []


async def test_late_prices_are_estimated_until_they_come(house, market):
    market.last_day = at("00:00").date()
    await house.set_up("nordpool", area="SE3")
    await house.add("programme", "Dishwasher")
    await house.request("dishwasher")
    assert house.hass.states.get("sensor.dishwasher_next_start").attributes["estimated"]
    assert house.cost("dishwasher") == approx(0.10)

    market.last_day += timedelta(days=1)
    await house.until(at("22:16"))
    assert not house.hass.states.get("sensor.dishwasher_next_start").attributes["estimated"]


async def test_the_prices_outlast_a_restart_while_the_server_is_down(house, market):
    await house.set_up("nordpool", area="SE3")
    market.is_down = True
    await house.crash(back_at=at("22:05"))
    await house.wait(minutes=1)
    plan = await house.act("peakless.get_plan")
    assert sum(not slot["estimated"] for slot in plan["slots"]) == 26 * 4


async def test_a_server_that_is_down_is_named_in_the_form(house, market):
    market.is_down = True
    flows = house.hass.config_entries.flow
    step = await flows.async_init("peakless", context={"source": "user"})
    step = await flows.async_configure(step["flow_id"], {"next_step_id": "nordpool"})
    step = await house.do(flows.async_configure(step["flow_id"], {"area": "SE3"}))
    assert step["errors"] == {"base": "source_failed"}


async def test_export_follows_the_bare_prices_with_nothing_to_take_off(house, market):
    await house.set_up("nordpool", area="SE3", fee_per_kwh=0.5, vat_percent=25, feed_in_follows_price=True)
    paid, earned = planned_on(house)
    assert list(paid.values()) == approx([(price + 0.5) * 1.25 for price in earned.values()])
