"""Repairs that come and go with their cause."""

from enum import StrEnum

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN


class Issue(StrEnum):
    """Something that needs its owner."""

    NO_PRICES = "no_prices"
    PRICES_ESTIMATED = "prices_estimated"
    PLANNING_FAILED = "planning_failed"
    NOT_OBEYING = "not_obeying"
    START_FAILED = "start_failed"
    HOLD_FAILED = "hold_failed"
    NOT_RELEASED = "not_released"


@callback
def async_set_issue(hass: HomeAssistant, issue: Issue, subject: str = "", *, active: bool, **words: str) -> None:
    """Raise or withdraw a repair. `subject` is the subentry or entity that it is about."""
    issue_id = f"{issue}_{subject}" if subject else issue.value
    if not active:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        data={"issue": issue.value, "subject": subject},
        is_fixable=issue in (Issue.HOLD_FAILED, Issue.NOT_RELEASED),
        is_persistent=issue is Issue.NOT_RELEASED,
        severity=ir.IssueSeverity.WARNING if issue is Issue.PRICES_ESTIMATED else ir.IssueSeverity.ERROR,
        translation_key=issue.value,
        translation_placeholders=words,
    )


@callback
def async_withdraw_issues(hass: HomeAssistant) -> None:
    """Withdraw every repair but those for a switch that was left in the wrong position."""
    for (domain, issue_id), issue in list(ir.async_get(hass).issues.items()):
        if domain == DOMAIN and not issue.is_persistent:
            ir.async_delete_issue(hass, DOMAIN, issue_id)
