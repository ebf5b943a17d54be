"""What people ask of one device."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, cast

from ...solver_core.control import ControlContext, Controlled, ControlLoop, DeviceState, Mode, RefusedError
from ...solver_core.control.devices.base.wishes import RunSize
from .identity import DeviceIdentity


class DeviceWishes:
    """Each method returns the state that a wish leads to, or raises why it is refused. None changes anything."""

    def __init__(self, identity: DeviceIdentity, controlled: Controlled[Any, Any], loop: ControlLoop) -> None:
        self._identity, self._controlled, self._loop = identity, controlled, loop

    def requested(
        self, deadline: datetime | None = None, target: float | None = None, size: RunSize | None = None
    ) -> DeviceState:
        """Ask for a run."""
        device, state = self._controlled.device, self._controlled.state
        with self._granting():
            if target is not None:
                state = device.with_target(state, target)
            if size is not None:
                return cast(DeviceState, device.requested_with(state, deadline, size, self._loop.context()))
            return cast(DeviceState, device.requested(state, deadline, self._loop.context()))

    def cancelled(self) -> DeviceState:
        """Drop what is planned."""
        with self._granting():
            return cast(DeviceState, self._controlled.device.cancelled(self._controlled.state, self._loop.context()))

    def with_mode(self, mode: Mode) -> DeviceState:
        """Change who decides."""
        state: DeviceState = self._controlled.state
        with self._granting():
            if mode is Mode.AUTOMATIC and state.mode is Mode.AUTOMATIC and not state.override_until:
                return state
            return cast(DeviceState, self._controlled.device.with_mode(state, mode, self._loop.context()))

    def granted(self, wish: Callable[[Any, Any, ControlContext], DeviceState]) -> DeviceState:
        """Ask for something that only one kind offers. `wish` is a method of its device."""
        with self._granting():
            return wish(self._controlled.device, self._controlled.state, self._loop.context())

    @contextmanager
    def _granting(self) -> Iterator[None]:
        """Turn a refusal into an error that its user can read."""
        if not self._identity.is_enabled:
            raise self._identity.refusal("disabled")
        try:
            yield
        except RefusedError as error:
            raise self._identity.refusal(error.reason.value) from error
