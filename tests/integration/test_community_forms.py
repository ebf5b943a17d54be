"""Joining, and what can go wrong with it."""

import ssl
from unittest.mock import Mock

import pytest
from aiohttp import ClientSSLError
from homeassistant.config_entries import SOURCE_REAUTH, SOURCE_RECONFIGURE, SOURCE_USER

from custom_components.peakless.community.joining import JoinFailedError, address_of, async_check, async_find
from tests.hub.certificate import self_signed

from .street import Street


@pytest.fixture
async def street(house, site, tmp_path, request):
    await site.set_up({"fee_per_kwh": 0.1, "vat_percent": 20})
    street = Street(house, tmp_path, **getattr(request, "param", {}))
    await street.open()
    yield street
    await street.shut()
    street.database.close()


async def opened(house):
    flows = house.hass.config_entries.subentries
    return await flows.async_init((house.entry.entry_id, "community"), context={"source": SOURCE_USER})


async def asked_again(house):
    context = {"source": SOURCE_REAUTH, "entry_id": house.entry.entry_id}
    return await house.hass.config_entries.flow.async_init("peakless", context=context, data=house.entry.data)


async def reconfigured(house, **answers):
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Elm Road").subentry_id}
    step = await house.answer_appliance("community", {"kept_per_kwh": 0.1, **answers}, context)
    await house.wait(seconds=5)
    return step.get("errors") or step["reason"]


@pytest.mark.parametrize(
    ("typed", "address"),
    [
        (" hub.invalid ", "https://hub.invalid"),
        ("HTTPS://Hub.invalid:8443/energy/?key=abc#top", "https://hub.invalid:8443/energy"),
        ("http://127.0.0.1:8765/", "http://127.0.0.1:8765"),
        ("http://pi.local:8765", "http://pi.local:8765"),
        ("http://hub.invalid", "not_encrypted"),
        ("ftp://hub.invalid", "bad_address"),
        ("https://me:secret@hub.invalid", "bad_address"),
        ("https://hub.invalid:port", "bad_address"),
        ("my hub", "bad_address"),
        ("", "bad_address"),
    ],
)
def test_an_address_as_people_type_it(typed, address):
    try:
        found = address_of(typed)
    except JoinFailedError as error:
        found = error.key
    assert found == address


async def test_the_form_suggests_the_charges_names_each_mistake_and_joins_once(house, street):
    fields = (await opened(house))["data_schema"].schema
    assert next(key.description for key in fields if key == "kept_per_kwh") == {"suggested_value": 0.12}
    code = street.invite()
    assert (await street.join(code="ABCD"))["errors"] == {"code": "bad_code"}
    assert (await street.join(code=code, url=f"{street.url}/elsewhere"))["errors"] == {"base": "not_a_hub"}
    await street.shut()
    assert (await street.join(code=code))["errors"] == {"base": "cannot_connect"}
    await street.open()

    assert (await street.join(code=f"{code.lower()}\n"))["title"] == "Elm Road"
    assert "code" not in house.subentry("Elm Road").data
    assert (await opened(house))["reason"] == "already_joined"


async def test_one_open_form_outlasts_each_mistake(house, street):
    flows, flow_id = house.hass.config_entries.subentries, (await opened(house))["flow_id"]
    invitation = {"url": street.url, "code": street.invite()}
    right = {**invitation, "kept_per_kwh": 0}
    for answers, errors in (
        (invitation, {"kept_per_kwh": "needs_charges"}),
        ({**right, "url": "my hub"}, {"url": "bad_address"}),
        ({**right, "url": f"{street.url}/elsewhere"}, {"base": "not_a_hub"}),
        ({**right, "code": "ABCD"}, {"code": "bad_code"}),
    ):
        assert (await flows.async_configure(flow_id, answers))["errors"] == errors
    assert (await flows.async_configure(flow_id, right))["data"]["kept_per_kwh"] == 0
    await house.wait(seconds=5)


async def test_joining_again_outlasts_a_wrong_code_and_ends_if_the_home_has_left(house, street):
    await street.join()
    flows, old_token = house.hass.config_entries.flow, house.subentry("Elm Road").data["token"]
    flow_id = (await asked_again(house))["flow_id"]
    assert (await flows.async_configure(flow_id, {"url": street.url, "code": "ABCD"}))["errors"] == {"code": "bad_code"}
    step = await flows.async_configure(flow_id, {"url": street.url, "code": street.invite(again=True)})
    await house.wait(seconds=5)
    assert (step["reason"], house.state("sensor.elm_road_connection")) == ("reauth_successful", "connected")
    assert house.subentry("Elm Road").data["token"] != old_token

    house.hass.config_entries.async_remove_subentry(house.entry, house.subentry("Elm Road").subentry_id)
    await house.wait(seconds=5)
    assert (await asked_again(house))["reason"] == "not_joined"


async def test_a_hub_in_the_own_network_is_found_by_an_address_without_http(house, street):
    await street.join(url=street.url.removeprefix("http://"))
    assert house.subentry("Elm Road").data["url"] == street.url
    assert await reconfigured(house, url=street.url.removeprefix("http://")) == "reconfigure_successful"
    assert (house.subentry("Elm Road").data["url"], house.state("sensor.elm_road_connection")) == (
        street.url,
        "connected",
    )


@pytest.mark.parametrize(
    ("failure", "key"),
    [(ClientSSLError(Mock(), OSError()), "not_encrypted"), (TimeoutError(), "cannot_connect")],
)
async def test_a_hub_on_the_internet_is_never_tried_without_https(hass, aioclient_mock, failure, key):
    aioclient_mock.get("https://hub.invalid/api/v1/membership", exc=failure)
    with pytest.raises(JoinFailedError, match=key):
        await async_find(hass, "hub.invalid")
    assert aioclient_mock.call_count == 1


async def test_an_address_without_a_scheme_means_https_where_that_answers(hass, aioclient_mock):
    aioclient_mock.get("https://pi.local/api/v1/membership", status=401)
    assert await async_find(hass, "pi.local") == "https://pi.local"


@pytest.mark.parametrize(
    ("answer", "key"), [({"status": 401}, "bad_token"), ({"status": 502}, "cannot_connect"), ({}, "not_a_hub")]
)
async def test_only_a_hub_that_knows_the_token_passes_the_check(hass, aioclient_mock, answer, key):
    aioclient_mock.get("https://hub.invalid/api/v1/membership", **answer)
    with pytest.raises(JoinFailedError, match=key):
        await async_check(hass, "https://hub.invalid", "token")


async def test_https_typed_for_a_hub_without_it_does_not_blame_the_certificate(street):
    assert (await street.join(url=street.url.replace("http:", "https:")))["errors"] == {"url": "no_https"}


async def test_it_needs_a_grid_meter(house):
    await house.set_up()
    assert (await opened(house))["reason"] == "needs_meter"


@pytest.mark.parametrize("street", [{"currency": "CHF"}], indirect=True)
async def test_a_community_in_another_currency_is_refused(street):
    step = await street.join()
    assert (step["errors"], step["description_placeholders"]) == ({"base": "other_currency"}, {"currency": "CHF"})


@pytest.mark.parametrize("street", [{"currency": "KES"}], indirect=True)
async def test_no_charge_is_questioned_in_a_currency_of_unknown_size(house, street):
    house.hass.config_entries.async_update_entry(house.entry, data={**house.entry.data, "currency": "KES"})
    await house.wait(seconds=5)
    assert (await street.join(kept_per_kwh=9))["data"]["kept_per_kwh"] == 9


async def test_a_certificate_that_nobody_vouches_for_is_refused(street, tmp_path):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(self_signed(tmp_path))
    await street.shut()
    await street.open(tls)
    assert (await street.join())["errors"] == {"base": "bad_certificate"}


async def test_the_settings_follow_a_hub_that_has_moved_and_take_a_new_code(house, street):
    await street.join()
    old_url, old_token = street.url, house.subentry("Elm Road").data["token"]
    await street.shut()
    assert await reconfigured(house, url=old_url, kept_per_kwh=0.15) == "reconfigure_successful"
    assert await reconfigured(house, url=f"{old_url}/elsewhere") == {"base": "cannot_connect"}

    street.port = 0
    await street.open()
    assert await reconfigured(house, url=street.url) == "reconfigure_successful"
    assert await reconfigured(house, url=street.url, code=street.invite(again=True)) == "reconfigure_successful"
    assert house.subentry("Elm Road").data["token"] != old_token
    assert house.state("sensor.elm_road_connection") == "connected"
