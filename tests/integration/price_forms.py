"""Going through the form for prices, and the repairs that lead to it, as their owner does."""

from pytest_homeassistant_custom_component.common import MockConfigEntry

from .house import PRICES
from .repairing import answer_step, open_repair
from .sample_home import start
from .test_device_forms import filled_in

SENSOR = {"entities": [PRICES]}
TABLE = {"periods": [{"start": "06:30:00", "price": 0.34}, {"start": "22:30:00", "price": 0.18}]}
RELEASED_DEFAULTS = {
    "source": "sensor",
    "source_settings": {**SENSOR, "unit": "auto"},
    "currency": "EUR",
    "fee_per_kwh": 0.0,
    "vat_percent": 0.0,
    "feed_in_per_kwh": 0.0,
    "feed_in_follows_price": False,
    "tax_per_kwh": 0.0,
    "multiplier": 1.0,
    "billing_minutes": "15",
    "net_metering": False,
    "feed_in_multiplier": 1.0,
}


async def start_stored(house, **data):
    """Start from an entry as version 1.1 stored it."""
    entry = MockConfigEntry(domain="peakless", title="Peakless", minor_version=1, data=RELEASED_DEFAULTS | data)
    entry.add_to_hass(house.hass)
    await start(house)


async def reopen(house, source):
    return await house.open_form(source, {"source": "reconfigure", "entry_id": house.entry.entry_id})


async def submit(house, step, **changes):
    """Submit the form as it is shown, with some fields changed."""
    answers = filled_in(step["data_schema"]) | changes
    step = await house.hass.config_entries.flow.async_configure(step["flow_id"], answers)
    await house.wait(seconds=5)
    return step


async def submit_repair(house, step, **changes):
    """Submit a repair's step as it is shown, with some fields changed."""
    step = await answer_step(house, step, filled_in(step["data_schema"]) | changes)
    await house.wait(seconds=5)
    return step


async def form_from_repair(house, kind, source):
    """Confirm a repair that hands over to the form for prices, and choose the source there."""
    _, flow_id = (await submit_repair(house, await open_repair(house, kind)))["next_flow"]
    return await house.hass.config_entries.flow.async_configure(flow_id, {"next_step_id": source})


def price_now(house):
    state = house.hass.states.get("sensor.peakless_price_now")
    return float(state.state), state.attributes["unit_of_measurement"]
