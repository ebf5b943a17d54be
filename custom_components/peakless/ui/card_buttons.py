"""Which buttons the card offers for a device. Each is tried out first, so that none would do nothing."""

from collections.abc import Callable
from dataclasses import replace

from homeassistant.exceptions import ServiceValidationError

from ..devices.managed import ManagedDevice
from ..solver_core.control import ControlContext, DeviceState, Mode, Status


class CardButtons:
    """The buttons of one device, as of one moment."""

    def __init__(self, managed: ManagedDevice, context: ControlContext) -> None:
        self._wishes, self._summary, self._view = managed.wishes, managed.reporter.summary, managed.reporter.view
        controlled, self._context = managed.driver.controlled, context
        self._device, self._state, self._reading = controlled.device, controlled.state, controlled.reading

    def offered(self, *, has_mode: bool) -> list[str]:
        """List them. Two work through its mode entity, which its owner may have disabled."""
        is_offered = {
            "request": self._can_request(),
            "unskip": self._summary.mode is Mode.AUTOMATIC and self._is_skipped(),
            "run_now": has_mode and self._can_run_now(),
            "automatic": has_mode and self._can_return_to_plan(),
            "skip": self._can_skip(),
        }
        return [name for name in is_offered if is_offered[name]]

    def _can_request(self) -> bool:
        if not self._device.runs_on_request or self._summary.deadline or self._summary.should_run:
            return False
        return _tried(self._wishes.requested) is not None

    def _is_skipped(self) -> bool:
        """Tell whether a request would take a skip back. The reason may not show one, since others go before it."""
        if self._device.runs_on_request:
            return False
        requested = _tried(self._wishes.requested)
        return requested is not None and replace(requested, schedule=self._state.schedule) != self._state

    def _can_run_now(self) -> bool:
        if self._summary.mode is not Mode.AUTOMATIC or self._context.observe_only:
            return False
        if self._summary.should_run and self._device.runs_at_full_power:
            return False
        asked = _tried(lambda: self._wishes.with_mode(Mode.RUN_NOW))
        if asked is None:
            return False
        # A tank that is hot or a car that is full drops the mode again in its next step.
        return self._device.step(asked, self._reading, self._context).state.mode is Mode.RUN_NOW

    def _can_return_to_plan(self) -> bool:
        if self._summary.mode is Mode.AUTOMATIC and not self._summary.override_until:
            return False
        if not self._device.can_return_to_plan(self._state, self._context.now):
            return False
        return _tried(lambda: self._wishes.with_mode(Mode.AUTOMATIC)) is not None

    def _can_skip(self) -> bool:
        summary = self._summary
        if summary.mode is not Mode.AUTOMATIC or self._is_skipped():
            return False
        if not self._device.has_run_to_skip(self._state, self._view, self._context.now):
            return False
        has_run = summary.status is Status.WAITING or summary.deadline or summary.next_start
        return bool(has_run) and _tried(self._wishes.cancelled) is not None


def _tried(wish: Callable[[], DeviceState]) -> DeviceState | None:
    """Return the state that a wish would lead to; None if it would be refused."""
    try:
        return wish()
    except ServiceValidationError:
        return None
