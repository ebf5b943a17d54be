"""The repairs that the owner only confirms, once they have seen to a device."""

from typing import override

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlowResult

from ..const import DOMAIN
from ..devices import ProgrammeDriver
from ..devices.releasing.releases import LINGERING
from ..home import PeaklessConfigEntry


class HoldAgainFlow(ConfirmRepairFlow):
    """Lets an appliance be held again, after a hold from which it did not resume."""

    def __init__(self, entry: PeaklessConfigEntry, subentry_id: str) -> None:
        self._entry, self._subentry_id = entry, subentry_id

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        if user_input is not None and self._entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
            driver = self._entry.runtime_data.drivers.get(self._subentry_id)
            if isinstance(driver, ProgrammeDriver):
                await driver.async_forgive()
        return await super().async_step_confirm(user_input)


class GiveUpReleaseFlow(ConfirmRepairFlow):
    """Leaves a device that could not be released to its owner. Peakless may have been removed by now."""

    def __init__(self, key: str) -> None:
        self._key = key

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        if user_input is not None:
            for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
                entry.runtime_data.releases.async_discard(self._key)
            if lingering := self.hass.data.get(LINGERING):
                releases, _ = lingering
                releases.async_discard(self._key)
        return await super().async_step_confirm(user_input)
