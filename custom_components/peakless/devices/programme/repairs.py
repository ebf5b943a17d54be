"""The repair for a machine that did not go on after a hold."""

from typing import override

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry

from ..base.driver import running_driver
from .driver import ProgrammeDriver


class HoldAgainFlow(ConfirmRepairFlow):
    """Lets an appliance be held again, after a hold from which it did not resume."""

    def __init__(self, entry: ConfigEntry, subentry_id: str) -> None:
        self._entry, self._subentry_id = entry, subentry_id

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        driver = running_driver(self._entry, self._subentry_id)
        if user_input is not None and isinstance(driver, ProgrammeDriver):
            await driver.async_allow_holds()
        return await super().async_step_confirm(user_input)
