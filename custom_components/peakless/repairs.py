"""The repairs that have a flow."""

from typing import override

from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow, RepairsFlowResult
from homeassistant.core import HomeAssistant

from .const import DOMAIN
from .devices import ProgrammeDriver
from .flows.tariff import with_community_tariff
from .home import PeaklessConfigEntry
from .issues import LEFT_BEHIND, SET_ASIDE, Issue
from .replacing import ReplaceFlow


class SettleFlow(ConfirmRepairFlow):
    """Lets an appliance be held again, or leaves a device that could not be released to its owner."""

    def __init__(self, issue: Issue, subject: str) -> None:
        self._issue, self._subject = issue, subject

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        if user_input is not None:
            entries: list[PeaklessConfigEntry] = self.hass.config_entries.async_loaded_entries(DOMAIN)
            for home in (entry.runtime_data for entry in entries):
                if self._issue in LEFT_BEHIND:
                    home.releases.async_discard(self._subject)
                elif isinstance(driver := home.drivers.get(self._subject), ProgrammeDriver):
                    await driver.async_forgive()
        return await super().async_step_confirm(user_input)


class FollowTariffFlow(ConfirmRepairFlow):
    """Makes the community's tariff the price source, with nothing added to it."""

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        if user_input is not None:
            for entry in self.hass.config_entries.async_loaded_entries(DOMAIN):
                self.hass.config_entries.async_update_entry(entry, data=with_community_tariff(entry.data))
        return await super().async_step_confirm(user_input)


async def async_create_fix_flow(
    hass: HomeAssistant, issue_id: str, data: dict[str, str | int | float | None] | None
) -> RepairsFlow:
    """Return the flow for a repair."""
    assert data is not None
    issue, subject = Issue(str(data["issue"])), str(data["subject"])
    if issue is Issue.ENTITY_MISSING:
        return ReplaceFlow(hass.config_entries.async_entries(DOMAIN)[0], subject)
    if issue in SET_ASIDE:
        return ConfirmRepairFlow()
    return FollowTariffFlow() if issue is Issue.TARIFF_UNUSED else SettleFlow(issue, subject)
