"""Shows a line of text beneath a form, which follows what is typed.

A flow can name a preview, but there is no helper for serving one. So this leans on the frontend's generic preview: it
subscribes with `<domain>/start_preview` whenever a value changes, and draws each event as an entity's row or an error.
"""

from collections.abc import Awaitable, Callable
from typing import Any

import probatio
from homeassistant.components.websocket_api import async_register_command
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.const import ERR_NOT_FOUND
from homeassistant.components.websocket_api.decorators import async_response, require_admin, websocket_command
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

type Preview = Callable[[dict[str, Any]], Awaitable[dict[str, Any]]]
"""From what has been typed to a `preview_row` or a `preview_error`."""

_OPEN_FORMS: HassKey[dict[str, Preview]] = HassKey(f"{DOMAIN}_open_forms")


@callback
def async_register_preview(hass: HomeAssistant) -> None:
    """Register the command that the frontend sends."""
    async_register_command(hass, _async_start_preview)


@callback
def async_open_preview(hass: HomeAssistant, flow_id: str, preview: Preview) -> None:
    """Serve a flow's preview."""
    hass.data.setdefault(_OPEN_FORMS, {})[flow_id] = preview


@callback
def async_close_preview(hass: HomeAssistant, flow_id: str) -> None:
    """Forget a flow that has ended."""
    hass.data.get(_OPEN_FORMS, {}).pop(flow_id, None)


def preview_row(text: str, icon: str = "mdi:cash") -> dict[str, Any]:
    """Put a text in a row's name. As its state, it would be squeezed into a few letters' width on a phone."""
    return {"domain": "sensor", "state": "", "attributes": {"friendly_name": text, "icon": icon}}


def preview_error(text: str) -> dict[str, Any]:
    """Show a text as an error."""
    return {"error": text}


@require_admin
@websocket_command(
    {
        probatio.Required("type"): f"{DOMAIN}/start_preview",
        probatio.Required("flow_id"): str,
        probatio.Required("flow_type"): "config_flow",
        probatio.Required("user_input"): dict,
    }
)
@async_response
async def _async_start_preview(hass: HomeAssistant, connection: ActiveConnection, message: dict[str, Any]) -> None:
    if (preview := hass.data.get(_OPEN_FORMS, {}).get(message["flow_id"])) is None:
        connection.send_error(message["id"], ERR_NOT_FOUND, "This form is no longer open")
        return
    connection.subscriptions[message["id"]] = lambda: None
    connection.send_result(message["id"])
    event = await preview(message["user_input"])
    if message["id"] in connection.subscriptions:
        connection.send_event(message["id"], event)
