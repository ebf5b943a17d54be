"""Which buttons the card offers for a device. Each is tried out first, so that none would do nothing."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from homeassistant.exceptions import ServiceValidationError

from ..devices import Driver, ProgrammeDriver
from ..solver_core.control import DeviceState, FlexibleState, Mode, Status


def buttons(driver: Driver[Any], *, has_mode: bool) -> list[str]:
    """List a device's buttons. Two of them work through its mode entity, which its owner may have disabled."""
    is_offered = {
        "request": _can_request(driver),
        "unskip": driver.summary.mode is Mode.AUTOMATIC and _is_skipped(driver),
        "run_now": has_mode and _can_run_now(driver),
        "automatic": has_mode and _can_go_back_to_the_plan(driver),
        "skip": _can_skip(driver),
    }
    return [name for name in is_offered if is_offered[name]]


def _can_request(driver: Driver[Any]) -> bool:
    summary = driver.summary
    if not isinstance(driver, ProgrammeDriver) or summary.deadline or summary.should_run:
        return False
    return _tried(driver.requested) is not None


def _is_skipped(driver: Driver[Any]) -> bool:
    """Tell whether a request would take a skip back. The reason may not show one, since others go before it."""
    if isinstance(driver, ProgrammeDriver):
        return False
    requested = _tried(driver.requested)
    return requested is not None and replace(requested, schedule=driver.state.schedule) != driver.state


def _can_run_now(driver: Driver[Any]) -> bool:
    summary = driver.summary
    if summary.mode is not Mode.AUTOMATIC or driver.home.observe_only:
        return False
    if summary.should_run and driver.runs_at_full_power:
        return False
    asked = _tried(lambda: driver.with_mode(Mode.RUN_NOW))
    if asked is None:
        return False
    # A tank that is hot or a car that is full drops the mode again in its next step.
    return driver.device.step(asked, driver.reading, driver.home.context()).state.mode is Mode.RUN_NOW


def _can_go_back_to_the_plan(driver: Driver[Any]) -> bool:
    summary = driver.summary
    if summary.mode is Mode.AUTOMATIC and not summary.override_until:
        return False
    if isinstance(driver, ProgrammeDriver) and summary.status is Status.RUNNING and summary.mode is not Mode.MANUAL:
        return driver.device.can_take_back(driver.state, driver.home.clock.now())
    return _tried(lambda: driver.with_mode(Mode.AUTOMATIC)) is not None


def _can_skip(driver: Driver[Any]) -> bool:
    summary = driver.summary
    if summary.mode is not Mode.AUTOMATIC or _is_skipped(driver):
        return False
    if summary.status is Status.DONE and _is_in_window(driver):
        # Nothing is left of this window, and a skip would not reach the next one.
        return False
    if isinstance(driver, ProgrammeDriver) and summary.should_run:
        return False
    has_run = summary.status is Status.WAITING or summary.deadline or summary.next_start
    return bool(has_run) and _tried(driver.cancelled) is not None


def _is_in_window(driver: Driver[Any]) -> bool:
    state = driver.state
    return isinstance(state, FlexibleState) and state.window is not None and driver.home.clock.now() in state.window


def _tried(wish: Callable[[], DeviceState]) -> DeviceState | None:
    """Return the state that a wish would lead to; None if it would be refused."""
    try:
        return wish()
    except ServiceValidationError:
        return None
