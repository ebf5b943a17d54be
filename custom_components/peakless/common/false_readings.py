"""The repair for a sensor that has shown what cannot be true."""

from datetime import datetime

from homeassistant.core import HomeAssistant, callback
from homeassistant.util import dt as dt_util

from ..solver_core.model.clock import DAY
from .issues import Issue, async_set_issue

SHOWN_FOR = DAY
"""A false reading may last for one poll, and its repair has to be there when the owner next looks."""


class FalseReadings:
    """When each sensor last failed its check."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._failed_at: dict[tuple[Issue, str], datetime] = {}

    @callback
    def async_report(self, issue: Issue, entity_id: str) -> None:
        """Name a sensor, with the first false value that it has shown."""
        is_new = (issue, entity_id) not in self._failed_at
        self._failed_at[issue, entity_id] = dt_util.utcnow()
        if is_new and (state := self._hass.states.get(entity_id)):
            value = f"{state.state} {state.attributes.get('unit_of_measurement', '')}".strip()
            async_set_issue(self._hass, issue, entity_id, active=True, entity=entity_id, value=value)

    @callback
    def async_withdraw_old(self) -> None:
        """Withdraw the repairs of the sensors that have been sound for long enough."""
        for (issue, entity_id), failed_at in list(self._failed_at.items()):
            if abs(dt_util.utcnow() - failed_at) >= SHOWN_FOR:
                del self._failed_at[issue, entity_id]
                async_set_issue(self._hass, issue, entity_id, active=False)
