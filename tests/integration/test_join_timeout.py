"""A join whose answer never reaches the home."""

import asyncio

from homeassistant.config_entries import SOURCE_USER

from peakless.hub import members

from .street import Street


async def test_a_join_that_times_out_can_be_repeated_with_the_same_code(house, site, tmp_path, monkeypatch):
    await site.set_up()
    street = Street(house, tmp_path)
    await street.open()
    code, do, is_late = street.invite(), street.exchange.db_worker.do, asyncio.Event()

    async def answer_late(work, *arguments):
        result = await do(work, *arguments)
        if work is members.join:
            await is_late.wait()
        return result

    with monkeypatch.context() as slow:
        slow.setattr(street.exchange.db_worker, "do", answer_late)
        flows = house.hass.config_entries.subentries
        form = await flows.async_init((house.entry.entry_id, "community"), context={"source": SOURCE_USER})
        answers = {"url": street.url, "code": code, "kept_per_kwh": 0}
        try:
            step = await house.do(flows.async_configure(form["flow_id"], answers))
        finally:
            is_late.set()
    assert step["errors"] == {"base": "cannot_connect"}
    assert members.admitted(street.database, house.now), "the hub has given out a token"

    assert (await street.join(code=code))["title"] == "Elm Road"
    assert house.state("sensor.elm_road_connection") == "connected"
    assert members.join(street.database, code, house.now) is None
    await street.shut()
    street.database.close()
