"""The repair for a grid meter that seems to show import as export."""

from typing import Any

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntryState

from .. import const
from ..common.settings import options_of
from ..home import PeaklessConfigEntry


class MeterSignFlow(RepairsFlow):
    """Turns the meter's sign round, or takes the owner's word that the home does feed in at night."""

    def __init__(self, entry: PeaklessConfigEntry, subject: str) -> None:
        self._entry = entry

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Offer both."""
        return self.async_show_menu(
            step_id="init",
            menu_options=["flip", "keep"],
            description_placeholders={"entity": self._entry.options[const.CONF_METER]},
        )

    async def async_step_flip(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Flip one sensor's sign, or swap two sensors. The month's peak was export, so it is forgotten."""
        options = options_of(self._entry)
        if const.CONF_EXPORT_METER in options:
            changes = {
                const.CONF_METER: options[const.CONF_EXPORT_METER],
                const.CONF_EXPORT_METER: options[const.CONF_METER],
            }
        else:
            changes = {const.CONF_METER_INVERTED: not options[const.CONF_METER_INVERTED]}
        if self._entry.state is ConfigEntryState.LOADED and self._entry.runtime_data.loop.home.capacity:
            self._entry.runtime_data.connection.async_set_peak(0.0)
        return self._async_finish(changes)

    async def async_step_keep(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Believe the meter, and hold export in the dark against it no more."""
        if self._entry.state is ConfigEntryState.LOADED:
            self._entry.runtime_data.connection.meter.async_forget_verdict()
        return self._async_finish({const.CONF_EXPORTS_AT_NIGHT: True})

    def _async_finish(self, changes: dict[str, Any]) -> RepairsFlowResult:
        self.hass.config_entries.async_update_entry(self._entry, options={**self._entry.options, **changes})
        return self.async_create_entry(data={})
