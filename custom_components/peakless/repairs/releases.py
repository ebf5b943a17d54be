"""The repair for a device that could not be released."""

from typing import override

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlowResult

from ..const import DOMAIN
from ..devices.releasing.queue import LINGERING


class GiveUpReleaseFlow(ConfirmRepairFlow):
    """Leaves a device that could not be released to its owner. Peakless may have been removed by now."""

    def __init__(self, key: str) -> None:
        self._key = key

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        if user_input is not None:
            for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
                entry.runtime_data.releases.queue.async_discard(self._key)
            if lingering := self.hass.data.get(LINGERING):
                releases, _ = lingering
                releases.async_discard(self._key)
        return await super().async_step_confirm(user_input)
