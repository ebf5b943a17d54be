"""Tells a restart of Home Assistant from a stop, of which nobody knows how long it will last.

The exit code would say, but it is set only after the devices' integrations have begun to stop. So this listens for
the action. A reboot of the host, an update or `docker restart` arrives as a signal, and counts as a stop.
"""

from collections.abc import Callable
from math import inf

from homeassistant.components.homeassistant.const import SERVICE_HOMEASSISTANT_RESTART, SERVICE_HOMEASSISTANT_STOP
from homeassistant.const import ATTR_DOMAIN, ATTR_SERVICE, ATTR_SERVICE_DATA, EVENT_CALL_SERVICE
from homeassistant.core import DOMAIN as HOMEASSISTANT_DOMAIN
from homeassistant.core import Event, HomeAssistant, callback

ATTR_SAFE_MODE = "safe_mode"
"""A field of the restart action. Home Assistant keeps its own constant in a place that changes."""
CHECK_SECONDS = 120
"""A restart first checks the configuration. One that has not begun after this long was refused."""


class RestartWatcher:
    """Whether a restart has just been asked for."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._expected_until = -inf

    @property
    def is_restarting(self) -> bool:
        """Whether Peakless will be back in a few minutes, if Home Assistant goes down now."""
        return self._hass.loop.time() < self._expected_until

    @callback
    def async_start(self) -> Callable[[], None]:
        """Listen, and return the function that stops that."""
        return self._hass.bus.async_listen(EVENT_CALL_SERVICE, self._async_note)

    @callback
    def _async_note(self, event: Event) -> None:
        if event.data[ATTR_DOMAIN] != HOMEASSISTANT_DOMAIN:
            return
        action = event.data[ATTR_SERVICE]
        # Safe mode loads no custom integration.
        if action == SERVICE_HOMEASSISTANT_RESTART and not event.data[ATTR_SERVICE_DATA].get(ATTR_SAFE_MODE):
            self._expected_until = self._hass.loop.time() + CHECK_SECONDS
        elif action in (SERVICE_HOMEASSISTANT_RESTART, SERVICE_HOMEASSISTANT_STOP):
            self._expected_until = -inf
