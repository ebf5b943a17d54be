"""What the simulated price servers share, and reading the prices that Peakless plans on."""

from datetime import UTC, date, timedelta
from itertools import pairwise

from pytest_homeassistant_custom_component.test_util.aiohttp import AiohttpClientMockResponse

from .house import BERLIN, at

TODAY = at("00:00").date()
DAY = timedelta(days=1)
SPRING, AUTUMN = ((change - TODAY).days for change in (date(2027, 3, 28), date(2027, 10, 31)))


def spot(start):
    """A price that differs from quarter to quarter, and between the two hours that a clock change repeats."""
    return round(0.05 + start.timestamp() // 900 % 101 / 1000, 3)


def periods(day: date, minutes=15):
    """The (start, end) of a local day's periods, in UTC."""
    start, end = (at("00:00", (each - TODAY).days).astimezone(UTC) for each in (day, day + DAY))
    step = timedelta(minutes=minutes)
    return list(pairwise(start + n * step for n in range((end - start) // step + 1)))


def local(moment):
    return moment.astimezone(BERLIN)


def reply(url, body=None, status=200):
    response = AiohttpClientMockResponse("GET", url, status, json=body, headers={"Content-Type": "application/json"})
    response.closed = False
    return response


class Server:
    """It has the days up to `last_day`."""

    def __init__(self):
        self.last_day, self.is_down, self.requests = TODAY + DAY, False, 0


async def add_integration(house, domain, *answers):
    flows = house.hass.config_entries.flow
    step = await flows.async_init(domain, context={"source": "user"})
    for each in answers:
        step = await flows.async_configure(step["flow_id"], each)
    await house.settle()
    return step["result"]


async def offered(house):
    flows = house.hass.config_entries.flow
    step = await flows.async_init("peakless", context={"source": "user"})
    flows.async_abort(step["flow_id"])
    return step["menu_options"][:-2]


def planned_on(house):
    """The import and the export price of each slot whose import price is published, by its start."""
    outlook = house.entry.runtime_data.loop.outlook
    slots = [each for each in zip(outlook.prices, outlook.scenario.export_price, strict=True) if not each[0].estimated]
    return {each.start: each.price for each, _ in slots}, {each.start: earned for each, earned in slots}


def expected(price_at, first=None, end=None, minutes=15):
    """A price for each slot from 22:00 to the end of tomorrow, from periods of so many minutes."""
    first, end = (first or at("22:00")).astimezone(UTC), end or at("00:00", 2)
    slots = (first + timedelta(minutes=15 * n) for n in range(int((end - first).total_seconds()) // 900))
    return {slot: price_at(slot - timedelta(minutes=slot.minute % minutes)) for slot in slots}
