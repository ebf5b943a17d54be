"""Tells a battery's owner what its test has found: in a notification, in repairs, and as text for a report."""

from datetime import timedelta
from functools import partial

from homeassistant.components import persistent_notification
from homeassistant.const import __version__ as home_assistant_version
from homeassistant.core import HomeAssistant, callback

from ... import const
from ...common.issues import Issue
from ...common.words import say
from ...profiles import PROFILES
from ...solver_core.control.devices.battery import BatteryState, HomeBattery
from ...solver_core.control.devices.battery.self_test.result import ModeFinding, SelfTestResult
from ...solver_core.model import BatteryMode
from ..base.driver import Driver

OTHER_POWER = 0.3
"""A power that differs from the one asked for by more than this share is pointed out."""

type AnyBatteryDriver = Driver[HomeBattery, BatteryState]


def report_lines(driver: AnyBatteryDriver) -> list[str] | None:
    """Return the result for a public report, or None before a test. It is English, and names nothing of the home."""
    if (result := driver.state.self_test.result) is None:
        return None
    return [
        f"Profile: {_profile_of(driver)}",
        f"Home Assistant: {home_assistant_version}",
        f"Judged with the grid meter: {'yes' if result.had_meter else 'no'}",
        f"Sign: {result.sign}",
        *(f"{mode}: {_plain(result.of(mode))}" for mode in driver.device.modes),
    ]


def _profile_of(driver: AnyBatteryDriver) -> str:
    key = driver.data.get(const.CONF_PROFILE, "")
    if (profile := PROFILES.get(key)) is None:
        return "none (own actions)"
    return f"{key}, written from {profile.source.repository or 'Home Assistant'} {profile.source.version}"


def _plain(finding: ModeFinding) -> str:
    parts = [f"{finding.verdict} ({finding.cause})" if finding.cause else str(finding.verdict)]
    if finding.delay is not None:
        parts.append(f"delay {_seconds(finding.delay)} s")
    if finding.asked_kw is not None and finding.measured_kw is not None:
        parts.append(f"asked {_watts(finding.asked_kw)} W, measured {_watts(finding.measured_kw)} W")
    return ", ".join(parts)


@callback
def async_notify(driver: AnyBatteryDriver, result: SelfTestResult) -> None:
    """Show a result in the home's language. The battery's name is only in the title, which is not read as Markdown."""
    hass = driver.hass
    words = partial(_say, hass)
    modes = [
        f"- **{say(hass, f'battery_mode.{mode}')}**: {_said(driver, result, mode)}" for mode in driver.device.modes
    ]
    block = ["```text", *(report_lines(driver) or ()), "```"]
    paragraphs = ["\n".join(modes), words(f"sign_{result.sign}"), words("outcome"), "\n".join(block)]
    title = words("title", name=driver.identity.name)
    persistent_notification.async_create(hass, "\n\n".join(paragraphs), title, _notification_id(driver))


@callback
def async_dismiss(driver: AnyBatteryDriver) -> None:
    """Take away the notification of a result that no longer holds."""
    persistent_notification.async_dismiss(driver.hass, _notification_id(driver))


@callback
def async_set_test_issues(driver: AnyBatteryDriver) -> None:
    """Raise or withdraw the repairs for what a failed mode takes from its owner."""
    battery, state, identity = driver.device, driver.state, driver.identity
    result = state.self_test.result
    identity.async_set_issue(Issue.AUTO_FAILED, active=result is not None and result.has_failed(BatteryMode.AUTO))
    identity.async_set_issue(Issue.HOLD_LOST, active=battery.has_lost_hold(state))
    identity.async_set_issue(Issue.TARGET_LOST, active=battery.has_lost_target(state))


def _said(driver: AnyBatteryDriver, result: SelfTestResult, mode: BatteryMode) -> str:
    finding, words = result.of(mode), partial(_say, driver.hass)
    sentences = [words(finding.verdict, seconds=_seconds(finding.delay or timedelta()))]
    if finding.cause is not None:
        sentences.append(words(f"cause_{finding.cause}"))
    if result.will_try(mode) and mode in driver.device.usable_modes:
        sentences.append(words("will_try"))
    asked_kw, measured_kw = finding.asked_kw, finding.measured_kw
    if driver.device.sets_power and asked_kw and measured_kw and abs(measured_kw / asked_kw - 1) > OTHER_POWER:
        sentences.append(words("other_power", asked=_watts(asked_kw), measured=_watts(measured_kw)))
    return " ".join(sentences)


def _say(hass: HomeAssistant, key: str, **values: str) -> str:
    return say(hass, f"test_{key}", "common", **values)


def _seconds(delay: timedelta) -> str:
    return f"{delay.total_seconds():.0f}"


def _watts(kw: float) -> str:
    return f"{1000 * kw:.0f}"


def _notification_id(driver: AnyBatteryDriver) -> str:
    return f"{const.DOMAIN}_test_{driver.key}"
