"""How the card and the panel reach the frontend. What they show is tested in tests/live."""

import pytest
from homeassistant.components import frontend
from homeassistant.setup import async_setup_component


@pytest.fixture
async def panels(house, tmp_path):
    """The real frontend integration, with an empty folder for its own pages."""
    (tmp_path / "hass_frontend").mkdir()
    assert await async_setup_component(house.hass, "frontend", {"frontend": {"development_repo": str(tmp_path)}})
    await house.set_up()
    return house.hass.data[frontend.DATA_PANELS]


async def test_every_page_is_given_the_card_and_the_panel_outlasts_a_reload(house, panels, hass_client_no_auth):
    (card,), panel = house.hass.data[frontend.DATA_EXTRA_MODULE_URL].urls, panels["peakless"]
    client = await hass_client_no_auth()
    for url in (card, panel.config["_panel_custom"]["module_url"]):
        answer = await client.get(url)
        assert (answer.status, answer.content_type) == (200, "text/javascript")
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    assert panels["peakless"] is panel


@pytest.mark.parametrize("how", ["entry disabled", "entry removed"])
async def test_the_panel_goes_with_peakless(house, panels, how):
    assert "peakless" in panels
    await house.let_go("Peakless", how)
    assert "peakless" not in panels
