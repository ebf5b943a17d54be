"""The mark on settings whose value was an earlier release's default, and the repairs that ask for them.

Saving the settings' own form drops the mark too, since a form stores only its fields.
"""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, callback

from .. import const
from ..common.issues import Issue, async_set_issue
from ..devices.car.keys import CONF_MOST_AMPS

ISSUES = {
    const.CONF_PHASES: Issue.ASK_PHASES,
    const.CONF_PEAK_FREE: Issue.ASK_PEAK_FREE,
    const.CONF_PHASE: Issue.ASK_CAR_PHASES,
    CONF_MOST_AMPS: Issue.ASK_MOST_AMPS,
    const.CONF_ON_RELEASE: Issue.ASK_ON_RELEASE,
    const.CONF_POWER_SENSOR: Issue.ASK_POWER_SENSOR,
}


def with_unanswered(settings: Mapping[str, Any], key: str) -> dict[str, Any]:
    """Return the settings, with one of them marked."""
    return {**settings, const.CONF_UNANSWERED: [*settings.get(const.CONF_UNANSWERED, ()), key]}


def with_answer(settings: Mapping[str, Any], key: str, value: object) -> dict[str, Any]:
    """Return the settings with the owner's answer, and without its mark."""
    answered = {**settings, key: value}
    if others := [each for each in answered.pop(const.CONF_UNANSWERED, ()) if each != key]:
        answered[const.CONF_UNANSWERED] = others
    return answered


@callback
def async_ask_unanswered(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Raise a repair for each marked setting, of the home and of its devices."""
    for key in entry.options.get(const.CONF_UNANSWERED, ()):
        async_set_issue(hass, ISSUES[key], active=True)
    for subentry in entry.subentries.values():
        for key in subentry.data.get(const.CONF_UNANSWERED, ()):
            async_set_issue(hass, ISSUES[key], subentry.subentry_id, active=True, name=subentry.title)
