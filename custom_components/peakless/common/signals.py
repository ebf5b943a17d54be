"""Tells entities and the card that there is something new to show."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.signal_type import SignalType, SignalTypeFormat

from ..const import DOMAIN

UPDATED: SignalTypeFormat[()] = SignalTypeFormat(f"{DOMAIN}_updated_{{}}")
"""Sent with the id of the entry or subentry whose entities have something new to show."""
CHANGED: SignalType[()] = SignalType(f"{DOMAIN}_changed")
"""Sent whenever anything shown has changed, and when the home starts or stops."""


@callback
def async_show(hass: HomeAssistant, key: str) -> None:
    """Update the card, and the entities of the entry or subentry with this id."""
    async_dispatcher_send(hass, UPDATED.format(key))
    async_dispatcher_send(hass, CHANGED)
