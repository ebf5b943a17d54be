"""The repair for a battery's power sensor that has the wrong sign."""

from typing import override

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry

from ..base.flow import settings_in_force
from ..base.repairs import change_setting
from .keys import CONF_POWER_IS_CHARGE


class FlipBatterySignFlow(ConfirmRepairFlow):
    """Reads a battery's power with the other sign."""

    def __init__(self, entry: ConfigEntry, subject: str) -> None:
        self._entry, self._key = entry, subject
        # Worked out now, so that two open dialogs cannot flip it back.
        self._power_is_charge = not settings_in_force(entry, entry.subentries[subject]).get(CONF_POWER_IS_CHARGE)

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        if user_input is not None:
            change_setting(self.hass, self._entry, self._key, CONF_POWER_IS_CHARGE, self._power_is_charge)
        return await super().async_step_confirm(user_input)
