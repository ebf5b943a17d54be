"""The card's subscription. It outlasts reloads, and sends an overview whenever that has changed."""

import logging
from typing import Any

import probatio
from homeassistant.components.websocket_api import async_register_command
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import websocket_command
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntryState
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.debounce import Debouncer
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..common.signals import CHANGED
from ..const import DOMAIN
from ..home import PeaklessConfigEntry
from .overview import overview
from .permissions import SEE_PLAN, has_right

_LOGGER = logging.getLogger(__name__)

GATHER_SECONDS = 0.25
"""Changes come in bursts: a wish, its new plan, and each device's part of that."""
ON_THE_WAY = (ConfigEntryState.NOT_LOADED, ConfigEntryState.SETUP_IN_PROGRESS, ConfigEntryState.UNLOAD_IN_PROGRESS)


@callback
def async_setup_websocket(hass: HomeAssistant) -> None:
    """Register the command."""
    async_register_command(hass, _subscribe)


@websocket_command({probatio.Required("type"): f"{DOMAIN}/subscribe"})
@callback
def _subscribe(hass: HomeAssistant, connection: ActiveConnection, msg: dict[str, Any]) -> None:
    last: dict[str, Any] | None = None

    @callback
    def send() -> None:
        nonlocal last
        if (news := _shown_to(hass, connection)) != last:
            last = news
            connection.send_event(msg["id"], news)

    gathered = Debouncer[None](hass, _LOGGER, cooldown=GATHER_SECONDS, immediate=False, function=send)

    @callback
    def changed(*_: object) -> None:
        gathered.async_schedule_call()

    undo = [
        async_dispatcher_connect(hass, CHANGED, changed),
        async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, changed),
        hass.bus.async_listen(dr.EVENT_DEVICE_REGISTRY_UPDATED, changed),
        hass.bus.async_listen(er.EVENT_ENTITY_REGISTRY_UPDATED, changed),
        gathered.async_shutdown,
    ]

    @callback
    def unsubscribe() -> None:
        for each in undo:
            each()

    connection.subscriptions[msg["id"]] = unsubscribe
    connection.send_result(msg["id"])
    send()


def _shown_to(hass: HomeAssistant, connection: ActiveConnection) -> dict[str, Any]:
    entries: list[PeaklessConfigEntry] = hass.config_entries.async_entries(DOMAIN, include_ignore=False)
    if not entries:
        return {"state": "not_set_up"}
    entry = entries[0]
    if entry.state is not ConfigEntryState.LOADED:
        is_starting = entry.state in ON_THE_WAY and not entry.disabled_by
        return {"state": "starting" if is_starting else "not_running"}
    if not has_right(hass, connection.user, SEE_PLAN, entry.entry_id):
        return {"state": "not_allowed"}
    return overview(entry.runtime_data, connection.user)
