"""The contract's terms in the form, and its preview."""

import pytest
from homeassistant.data_entry_flow import InvalidData
from pytest import approx  # noqa: PT013

from custom_components.peakless.flows.carry_over import carried_over

from .house import NO_CHARGES, PRICES, at
from .markets import planned_on

SENSOR = {"entities": [PRICES], **NO_CHARGES}


async def test_every_term_reaches_the_plan(house):
    network = [
        {"price": 0.05, "opens": "23:00", "closes": "01:00:00", "days": ["mon"], "months": ["jan"]},
        {"price": 0.01},
        {"price": 0.4, "months": ["feb"]},
    ]
    await house.set_up(
        fee_per_kwh=0.02,
        vat_percent=25,
        feed_in_per_kwh=-0.01,
        charges={"tax_per_kwh": 0.04, "multiplier": 1.1, "network_charges": network},
        export={"net_metering": True, "feed_in_multiplier": 0.5},
    )
    paid, earned = (list(each.values())[:12:4] for each in planned_on(house))
    assert (paid, earned) == (approx([0.5, 0.5625, 0.5]), approx([0.24, 0.27125, 0.24]))


@pytest.mark.parametrize(("minutes", "cost"), [("15", 0.10), ("60", 0.25)])
async def test_a_run_costs_what_the_contract_bills(house, minutes, cost):
    house.publish(lambda start: 0.1 if start.minute in (15, 30) else 0.4, minutes=15)
    await house.set_up(charges={"billing_minutes": minutes})
    await house.add("programme", "Job", energy_kwh=1, duration_minutes=30)
    await house.request("job")
    assert house.cost("job") == approx(cost)


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"charges": {"network_charges": [{"price": 1, "opens": "06:10:00"}]}}, "charge_off_quarter"),
        ({"charges": {"network_charges": [{"price": 1}] * 51}}, "too_many_charges"),
        ({"export": {"export_entities": [PRICES]}}, "export_not_followed"),
        ({"export": {"export_entities": ["sensor.nothing"]}, "feed_in_follows_price": True}, "no_price_list"),
    ],
)
async def test_terms_that_cannot_hold_are_named_and_can_be_mended(house, answers, error):
    house.publish()
    step = await house.answer("sensor", {**SENSOR, **answers})
    assert step["errors"] == {"base": error}
    assert (await house.hass.config_entries.flow.async_configure(step["flow_id"], SENSOR))["type"] == "create_entry"


async def test_export_prices_have_to_reach_the_present(house):
    house.publish()
    old = [{"start": at(f"{hour:02}:00", -3).isoformat(), "price": 0.1} for hour in range(24)]
    house.hass.states.async_set("sensor.export", "0.1", {"unit_of_measurement": "EUR/kWh", "prices": old})
    answers = {**SENSOR, "feed_in_follows_price": True, "export": {"export_entities": ["sensor.export"]}}
    step = await house.answer("sensor", answers)
    assert step["errors"] == {"base": "no_export_prices"}
    assert (await house.hass.config_entries.flow.async_configure(step["flow_id"], SENSOR))["type"] == "create_entry"


@pytest.mark.parametrize(
    "row", [{}, {"price": float("nan")}, {"price": 1, "opens": "soon"}, {"price": 1, "days": ["someday"]}]
)
async def test_a_network_charge_has_to_be_well_formed(house, row):
    house.publish()
    with pytest.raises(InvalidData):
        await house.answer("sensor", {**SENSOR, "charges": {"network_charges": [row]}})


@pytest.mark.parametrize(("source", "fee"), [("sensor", 0.15), ("nordpool", 0.15), ("tibber", None)])
async def test_the_fee_is_carried_over_unless_the_new_source_may_include_it(house, source, fee):
    await house.set_up(fee_per_kwh=0.15, feed_in_per_kwh=0.08)
    values = carried_over(house.entry.data, source, "EUR")
    assert (values.get("fee_per_kwh"), values["feed_in_per_kwh"]) == (fee, 0.08)


async def test_charges_that_were_in_the_old_prices_are_asked_for_with_bare_ones(house):
    await house.set_up(charges={"billing_minutes": "60", "multiplier": 1.1, "tax_per_kwh": 0.02})
    values = carried_over(house.entry.data, "nordpool", "EUR")
    assert values == {"tax_per_kwh": 0.02, "feed_in_per_kwh": 0, "feed_in_follows_price": False}


async def test_the_preview_follows_what_is_typed(house, preview):
    house.publish()
    step = await house.open_form("sensor")
    assert (step["preview"], "lists the prices" in step["description_placeholders"]["about"]) == (
        "peakless",
        True,
    )

    async def shown(**draft):
        event = await preview(step["flow_id"], draft)
        return event.get("error") or event["attributes"]["friendly_name"]

    assert await shown() == await shown(entities=[]) == "Fill in the form to see your prices"
    assert (await shown(entities=[PRICES])).startswith("The published price is 0.300 EUR/kWh now. Type both the fee")
    assert await shown(entities=[PRICES], fee_per_kwh=0.1, vat_percent=25, feed_in_per_kwh=0.08) == (
        "You pay 0.500 EUR/kWh now, and 0.250 to 0.500 in the hours ahead. Export earns 0.080 now. "
        "Before your charges, the price is 0.300."
    )
    assert (await shown(**SENSOR, unit="cents_per_kwh")).startswith("You pay 0.003 EUR/kWh now")
    for slip in ({"unit": "cents_per_kwh", "fee_per_kwh": 0.15}, {"fee_per_kwh": 15}):
        assert (await shown(**SENSOR | slip)).startswith("Check the units")
    assert "No list of prices was found on sensor.nothing" in await shown(entities=["sensor.nothing"])

    await house.hass.config_entries.flow.async_configure(step["flow_id"], SENSOR)
    assert (await preview(step["flow_id"], SENSOR))["code"] == "not_found"


async def test_reconfiguring_has_the_preview_too(house, preview):
    await house.set_up()
    house.jump(at("02:00", 1))
    step = await house.open_form("sensor", {"source": "reconfigure", "entry_id": house.entry.entry_id})
    event = await preview(step["flow_id"], {**SENSOR, "export": {"net_metering": True}})
    assert "Export earns 0.100 now" in event["attributes"]["friendly_name"]


async def test_only_an_administrator_gets_a_preview(house, preview, hass_admin_user):
    step = await house.open_form("sensor")
    hass_admin_user.groups = []
    assert (await preview(step["flow_id"], SENSOR))["code"] == "unauthorized"
