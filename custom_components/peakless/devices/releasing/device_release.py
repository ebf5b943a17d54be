"""What would have to be put back for one device, and what that would add to the connection.

A device has up to two releases: that of its switch, under the switch's entity id, and that of its setpoint or mode,
under the id of its subentry.
"""

from dataclasses import replace
from datetime import datetime
from typing import Any

from homeassistant.core import callback

from ... import const
from ...common.issues import Issue
from ...solver_core.control import Role, Step
from ...solver_core.control.port import ReleaseStatus
from ...storage.files import Owed
from ..base.driver import AnyDriver
from .headroom import Headroom, ReleaseLoad
from .pending_setpoint import PendingSetpoint
from .queue import REPORT_WAIT_SECONDS, ReleaseQueue


class DeviceRelease:
    """Leaves one device's releases to the queue, and lets its setpoint wait for room."""

    def __init__(self, driver: AnyDriver, queue: ReleaseQueue, headroom: Headroom) -> None:
        self.driver = driver
        self._key, self._queue, self._headroom = driver.key, queue, headroom
        self._waits_since: datetime | None = None
        self._handed_back: ReleaseLoad | None = None

    def owed(self) -> Owed:
        """Return all that would have to be put back if Peakless were gone now."""
        driver = self.driver
        owed: Owed = {}
        if driver.switch and driver.state.in_charge and (on := driver.device.released(driver.state)) is not None:
            owed[driver.switch] = on
        if handback := driver.handback():
            owed[self._key] = handback
        return owed

    def loads(self) -> dict[str, ReleaseLoad]:
        """Return what each release adds to the connection, under the keys that `owed` uses."""
        driver = self.driver
        if driver.device.role is not Role.LOAD:
            return {}
        of_setpoint = self._handed_back or self._setpoint_load()
        if driver.switch is None:
            return {self._key: of_setpoint}
        added_kw = driver.device.added_by_position_kw(driver.state)
        of_switch = replace(of_setpoint, key=driver.switch, added_kw=added_kw, setpoint=None)
        return {self._key: of_setpoint, driver.switch: of_switch}

    @callback
    def async_status(self) -> ReleaseStatus:
        """Tell the control loop how far it has been handed back. Room that its setpoint is given is kept for it."""
        pending = self._queue.pending
        return ReleaseStatus(
            switch_is_pending=self.driver.switch in pending,
            setpoint_is_pending=self._key in pending,
            has_room=self._async_admit_setpoint(),
        )

    @callback
    def async_follow(self, step: Step[Any], now: datetime) -> None:
        """Queue the switch that a decision lets go of, and report a setpoint that has long lacked room."""
        if switch := self.driver.switch:
            if step.release is not None:
                self._queue.async_add(switch, step.release)
            elif step.state.in_charge:
                self._queue.async_discard(switch)
        if self._key not in self._queue.pending:
            self.driver.identity.async_set_issue(Issue.AWAITS_ROOM, active=self._has_long_waited(now))

    @callback
    def async_hand_back(self, *, is_checked: bool = False) -> None:
        """Leave the setpoint or the mode to the queue, which needs no running driver."""
        # What the setpoint adds can be told only before the state forgets the owner's.
        self._handed_back = self._setpoint_load()
        if handback := self.driver.handback():
            self._queue.async_add(self._key, handback)
            self.driver.state = self.driver.handed_back(is_checked=is_checked)

    @callback
    def async_take_back(self, setpoint: PendingSetpoint) -> None:
        """Take over a setpoint that was handed back and still waits for room. It could not be steered meanwhile."""
        driver = self.driver
        if setpoint.entity_id != driver.data.get(const.CONF_SETPOINT):
            return
        self._queue.async_discard(self._key)
        if not setpoint.is_taken_over(driver.hass):
            driver.state = replace(driver.state, own_setpoint=setpoint.own_setpoint)

    @callback
    def _async_admit_setpoint(self) -> bool:
        """Tell whether the owner's setpoint may be put back. Room is sought only once the device has been let go of."""
        state = self.driver.state
        if state.own_setpoint is None or self._headroom.is_unlimited or not self.driver.device.can_be_shed:
            return True
        if state.in_charge:
            return False
        return self._headroom.async_admit(self._setpoint_load())

    def _has_long_waited(self, now: datetime) -> bool:
        """Time how long the owner's setpoint has lacked room, and tell whether that is worth a repair."""
        state = self.driver.state
        is_owed = not state.in_charge and state.own_setpoint is not None and state.setpoint.wanted is None
        if not is_owed or self._headroom.fits(self._setpoint_load()):
            self._waits_since = None
            return False
        self._waits_since = self._waits_since or now
        return (now - self._waits_since).total_seconds() >= REPORT_WAIT_SECONDS

    def _setpoint_load(self) -> ReleaseLoad:
        driver, device, state = self.driver, self.driver.device, self.driver.state
        added_kw, pending = device.added_by_setpoint_kw(state), None
        if added_kw and state.own_setpoint is not None and (entity_id := driver.data.get(const.CONF_SETPOINT)):
            left_at = state.setpoint.explained
            pending = PendingSetpoint(entity_id=entity_id, own_setpoint=state.own_setpoint, left_at=left_at)
        return ReleaseLoad(
            key=self._key,
            device=self._key,
            switch=driver.switch,
            power_sensor=driver.power_sensor,
            rated_kw=device.power_kw,
            added_kw=added_kw,
            phase=device.phase,
            priority=device.priority,
            can_wait=device.can_be_shed,
            setpoint=pending,
        )
