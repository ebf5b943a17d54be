"""Repairs that come and go with their cause."""

from enum import StrEnum

from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.translation import async_get_cached_translations

from .const import DOMAIN


class Issue(StrEnum):
    """Something that needs its owner."""

    NO_PRICES = "no_prices"
    PRICES_ESTIMATED = "prices_estimated"
    PLANNING_FAILED = "planning_failed"
    FALLBACK_PLANNER = "fallback_planner"
    ENTITY_MISSING = "entity_missing"
    NOT_OBEYING = "not_obeying"
    START_FAILED = "start_failed"
    HOLD_FAILED = "hold_failed"
    NOT_RELEASED = "not_released"
    NOT_HANDED_BACK = "not_handed_back"
    NO_METER = "no_meter"
    NO_READING = "no_reading"
    MODE_NOT_TAKEN = "mode_not_taken"
    CYCLE_OVERDUE = "cycle_overdue"
    NO_FORECAST = "no_forecast"
    RESERVE_LOST = "reserve_lost"
    TARIFF_UNUSED = "tariff_unused"
    FILE_DAMAGED = "file_damaged"
    FILE_NEWER = "file_newer"


LEFT_BEHIND = (Issue.NOT_RELEASED, Issue.NOT_HANDED_BACK)
SET_ASIDE = (Issue.FILE_DAMAGED, Issue.FILE_NEWER)
LASTING = (*LEFT_BEHIND, *SET_ASIDE)
FIXABLE = (Issue.ENTITY_MISSING, Issue.HOLD_FAILED, Issue.TARIFF_UNUSED, *LASTING)
WARNINGS = (Issue.PRICES_ESTIMATED, Issue.FALLBACK_PLANNER, Issue.NO_READING, Issue.NO_FORECAST, Issue.RESERVE_LOST)


@callback
def async_set_issue(hass: HomeAssistant, issue: Issue, subject: str = "", *, active: bool, **words: str) -> None:
    """Raise or withdraw a repair. `subject` is the subentry, entity or file that it is about."""
    issue_id = f"{issue}_{subject}" if subject else issue.value
    if not active:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        data={"issue": issue.value, "subject": subject},
        is_fixable=issue in FIXABLE,
        is_persistent=issue in LASTING,
        severity=ir.IssueSeverity.WARNING if issue in WARNINGS else ir.IssueSeverity.ERROR,
        translation_key=issue.value,
        translation_placeholders=words,
    )


def cause_of(hass: HomeAssistant, error: HomeAssistantError | None) -> str:
    """Return the message of one of our errors in the server's language. As a string, it is always English."""
    if error is None:
        return ""
    texts = async_get_cached_translations(hass, hass.config.language, "exceptions", DOMAIN)
    message = texts.get(f"component.{DOMAIN}.exceptions.{error.translation_key}.message")
    return message.format_map(error.translation_placeholders or {}) if message else str(error)


@callback
def async_withdraw_issues(hass: HomeAssistant) -> None:
    """Withdraw every repair but those for a device that could not be released, and for a file that was set aside."""
    for (domain, issue_id), issue in list(ir.async_get(hass).issues.items()):
        if domain == DOMAIN and not issue.is_persistent:
            ir.async_delete_issue(hass, DOMAIN, issue_id)
