"""The repair for a level whose scale is not known, which any kind with a state of charge may raise."""

from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from ... import const
from .level import LevelScale


def change_setting(hass: HomeAssistant, entry: ConfigEntry, key: str, setting: str, value: object) -> None:
    """Change one setting of a device, unless that was deleted while the repair was open."""
    if subentry := entry.subentries.get(key):
        hass.config_entries.async_update_subentry(entry, subentry, data={**subentry.data, setting: value})


class LevelScaleFlow(RepairsFlow):
    """Asks whether a level sensor counts to 1 or to 100."""

    def __init__(self, entry: ConfigEntry, subject: str) -> None:
        self._entry, self._key = entry, subject

    async def async_step_init(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Offer the two scales."""
        issue = ir.async_get(self.hass).async_get_issue(const.DOMAIN, self.issue_id)
        return self.async_show_menu(
            step_id="init",
            menu_options=[scale.value for scale in LevelScale],
            description_placeholders=issue.translation_placeholders if issue else None,
        )

    async def async_step_percent(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Take the level as it is."""
        return self._chosen(LevelScale.PERCENT)

    async def async_step_fraction(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Take 1 as full."""
        return self._chosen(LevelScale.FRACTION)

    def _chosen(self, scale: LevelScale) -> RepairsFlowResult:
        change_setting(self.hass, self._entry, self._key, const.CONF_LEVEL_SCALE, scale.value)
        return self.async_create_entry(data={})
