"""Repairs that come and go with their cause."""

from enum import StrEnum
from hashlib import sha256

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant, callback, valid_entity_id
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.translation import async_get_cached_translations

from ..const import DOMAIN


class Issue(StrEnum):
    """Something that needs its owner."""

    NO_PRICES = "no_prices"
    PRICES_ESTIMATED = "prices_estimated"
    EXPORT_PRICES_MISSING = "export_prices_missing"
    PRICES_DOUBTED = "prices_doubted"
    PRICE_IMPOSSIBLE = "price_impossible"
    CURRENCY_CHANGED = "currency_changed"
    CURRENCY_UNCLEAR = "currency_unclear"
    CHARGES_UNASKED = "charges_unasked"
    EXPORT_UNASKED = "export_unasked"
    AMOUNTS_UNASKED = "amounts_unasked"
    NET_METERING_ENDED = "net_metering_ended"
    PLANNING_FAILED = "planning_failed"
    FALLBACK_PLANNER = "fallback_planner"
    ENTITY_MISSING = "entity_missing"
    PROFILE_BLOCKED = "profile_blocked"
    PROFILE_OFFERED = "profile_offered"
    NOT_OBEYING = "not_obeying"
    START_FAILED = "start_failed"
    HOLD_FAILED = "hold_failed"
    NOT_RELEASED = "not_released"
    NOT_HANDED_BACK = "not_handed_back"
    NO_METER = "no_meter"
    FALSE_POWER = "false_power"
    NEGATIVE_POWER = "negative_power"
    METER_FLAT = "meter_flat"
    METER_REVERSED = "meter_reversed"
    AWAITS_ROOM = "awaits_room"
    ASK_FUSE = "ask_fuse"
    ASK_MOST_AMPS = "ask_most_amps"
    ASK_PHASES = "ask_phases"
    ASK_PEAK_FREE = "ask_peak_free"
    ASK_CAR_PHASES = "ask_car_phases"
    ASK_ON_RELEASE = "ask_on_release"
    ASK_POWER_SENSOR = "ask_power_sensor"
    NO_READING = "no_reading"
    MODE_NOT_TAKEN = "mode_not_taken"
    CYCLE_OVERDUE = "cycle_overdue"
    TEMPERATURE_STANDS = "temperature_stands"
    MIXING_VALVE = "mixing_valve"
    NO_FORECAST = "no_forecast"
    RESERVE_WEARS = "reserve_wears"
    AUTO_FAILED = "auto_failed"
    HOLD_LOST = "hold_lost"
    TARGET_LOST = "target_lost"
    BATTERY_REVERSED = "battery_reversed"
    LEVEL_SCALE_UNKNOWN = "level_scale_unknown"
    POWER_BEYOND_RATING = "power_beyond_rating"
    SUN_AT_NIGHT = "sun_at_night"
    FORECAST_BEYOND_RATING = "forecast_beyond_rating"
    NOT_LEARNING = "not_learning"
    BASE_LOAD_NEGATIVE = "base_load_negative"
    HISTORY_UNREADABLE = "history_unreadable"
    OWN_CONTRACT_MISSING = "own_contract_missing"
    LEFT_OUT_WITHOUT_LIMITS = "left_out_without_limits"
    LEFT_OUT_OF_IMPORT = "left_out_of_import"
    DEVICE_FOUND = "device_found"
    FILE_DAMAGED = "file_damaged"
    FILE_NEWER = "file_newer"


LEFT_BEHIND = (Issue.NOT_RELEASED, Issue.NOT_HANDED_BACK)
SET_ASIDE = (Issue.FILE_DAMAGED, Issue.FILE_NEWER)
LASTING = (*LEFT_BEHIND, *SET_ASIDE)
FIXABLE = (
    Issue.PROFILE_OFFERED,
    Issue.DEVICE_FOUND,
    Issue.BATTERY_REVERSED,
    Issue.LEVEL_SCALE_UNKNOWN,
    Issue.PRICES_DOUBTED,
    Issue.CURRENCY_CHANGED,
    Issue.CHARGES_UNASKED,
    Issue.EXPORT_UNASKED,
    Issue.AMOUNTS_UNASKED,
    Issue.NET_METERING_ENDED,
    Issue.METER_REVERSED,
    Issue.ASK_FUSE,
    Issue.ASK_MOST_AMPS,
    Issue.ASK_PHASES,
    Issue.ASK_PEAK_FREE,
    Issue.ASK_CAR_PHASES,
    Issue.ASK_ON_RELEASE,
    Issue.ASK_POWER_SENSOR,
    Issue.ENTITY_MISSING,
    Issue.HOLD_FAILED,
    Issue.MIXING_VALVE,
    Issue.OWN_CONTRACT_MISSING,
    *LASTING,
)
WARNINGS = (
    Issue.PROFILE_OFFERED,
    Issue.DEVICE_FOUND,
    Issue.NEGATIVE_POWER,
    Issue.RESERVE_WEARS,
    Issue.NOT_LEARNING,
    Issue.BASE_LOAD_NEGATIVE,
    Issue.HISTORY_UNREADABLE,
    Issue.FALSE_POWER,
    Issue.AWAITS_ROOM,
    Issue.PRICES_ESTIMATED,
    Issue.EXPORT_PRICES_MISSING,
    Issue.PRICE_IMPOSSIBLE,
    Issue.CURRENCY_UNCLEAR,
    Issue.FALLBACK_PLANNER,
    Issue.NO_READING,
    Issue.NO_FORECAST,
    Issue.OWN_CONTRACT_MISSING,
    Issue.LEFT_OUT_WITHOUT_LIMITS,
    Issue.LEFT_OUT_OF_IMPORT,
)


@callback
def async_set_issue(hass: HomeAssistant, issue: Issue, subject: str = "", *, active: bool, **words: str) -> None:
    """Raise or withdraw a repair. `subject` is the subentry, entity or file that it is about."""
    issue_id = _issue_id(issue, subject)
    if not active:
        ir.async_delete_issue(hass, DOMAIN, issue_id)
        return
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        data={"issue": issue.value, "subject": subject},
        is_fixable=issue in FIXABLE,
        is_persistent=issue in LASTING and not _offers_diagnostics(hass),
        severity=ir.IssueSeverity.WARNING if issue in WARNINGS else ir.IssueSeverity.ERROR,
        translation_key=issue.value,
        translation_placeholders=words,
    )


def _issue_id(issue: Issue, subject: str) -> str:
    """Home Assistant adds each repair's id to the diagnostics, so it must not hold an entity's."""
    if not subject:
        return issue.value
    if valid_entity_id(subject):
        subject = sha256(subject.encode()).hexdigest()[:8]
    return f"{issue}_{subject}"


def _offers_diagnostics(hass: HomeAssistant) -> bool:
    running = (ConfigEntryState.SETUP_IN_PROGRESS, ConfigEntryState.LOADED)
    return not hass.is_stopping and any(entry.state in running for entry in hass.config_entries.async_entries(DOMAIN))


@callback
def async_refile_lasting_issues(hass: HomeAssistant) -> None:
    """Make the lasting repairs persistent if Peakless is stopping, and not persistent if it is starting.

    Home Assistant adds all the words of a persistent repair to the diagnostics, and those name devices and entities.
    """
    for (domain, issue_id), filed in list(ir.async_get(hass).issues.items()):
        if domain == DOMAIN and filed.translation_key in LASTING and filed.data:
            issue, subject = Issue(filed.translation_key), str(filed.data["subject"])
            if issue_id != _issue_id(issue, subject):
                ir.async_delete_issue(hass, DOMAIN, issue_id)
            async_set_issue(hass, issue, subject, active=True, **(filed.translation_placeholders or {}))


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
        if domain == DOMAIN and issue.translation_key not in LASTING:
            ir.async_delete_issue(hass, DOMAIN, issue_id)
    async_refile_lasting_issues(hass)
