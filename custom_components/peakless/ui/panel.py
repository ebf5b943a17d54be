"""Serves the card and the panel, and tells the frontend of them. Without a frontend, nothing is registered."""

from hashlib import sha256
from pathlib import Path

from homeassistant.components import frontend, panel_custom
from homeassistant.components.http import StaticPathConfig  # type: ignore[attr-defined]
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

FOLDER = Path(__file__).parents[1] / "frontend"
FOLDER_URL: HassKey[str] = HassKey(f"{DOMAIN}_folder_url")


async def async_setup_card(hass: HomeAssistant) -> None:
    """Have every page load the card."""
    if frontend.DOMAIN not in hass.config.components:
        return
    # The modules import one another by relative paths, so it is the folder's address that changes with them.
    url = f"/{DOMAIN}_frontend/{await hass.async_add_executor_job(_fingerprint)}"
    await hass.http.async_register_static_paths([StaticPathConfig(url, str(FOLDER))])
    hass.data[FOLDER_URL] = url
    frontend.add_extra_js_url(hass, f"{url}/peakless.js")


async def async_show_panel(hass: HomeAssistant) -> None:
    """Put the panel in the sidebar. It stays through a reload, so that nobody is sent off its page."""
    if FOLDER_URL in hass.data and not frontend.async_panel_exists(hass, DOMAIN):
        await panel_custom.async_register_panel(
            hass,
            frontend_url_path=DOMAIN,
            webcomponent_name="peakless-panel",
            sidebar_title="Peakless",
            sidebar_icon="mdi:home-clock",
            module_url=f"{hass.data[FOLDER_URL]}/elements.js",
        )


@callback
def async_hide_panel(hass: HomeAssistant) -> None:
    """Take the panel out of the sidebar."""
    frontend.async_remove_panel(hass, DOMAIN, warn_if_unknown=False)


def _fingerprint() -> str:
    return sha256(b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.js")))).hexdigest()[:12]
