"""What releasing one device adds to the connection, and the wait of its setting for that room."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from homeassistant.core import callback

from ... import const
from ...solver_core.control import Device, DeviceState
from .headroom import Headroom, ReleaseLoad
from .pending_setpoint import PendingSetpoint
from .releases import REPORT_WAIT_SECONDS


class ReleaseLoads:
    """The two releases of a device: that of its switch, and that of its setting, such as a charger's current."""

    def __init__(self, room: Headroom, key: str) -> None:
        self._room, self._key = room, key
        self._waits_since: datetime | None = None
        self._handed_back: ReleaseLoad | None = None

    def by_key(self, device: Device[Any], state: DeviceState, settings: Mapping[str, Any]) -> dict[str, ReleaseLoad]:
        """Return the setting's load under the subentry's id, and the switch's under its entity id."""
        setting = self._handed_back or self._of_setting(device, state, settings)
        if (switch := settings.get(const.CONF_SWITCH)) is None:
            return {self._key: setting}
        position = replace(setting, key=switch, added_kw=device.added_by_position_kw(state), setpoint=None)
        return {self._key: setting, switch: position}

    def note_handback(self, device: Device[Any], state: DeviceState, settings: Mapping[str, Any]) -> None:
        """Remember what the setting adds, before the state forgets the owner's."""
        self._handed_back = self._of_setting(device, state, settings)

    @callback
    def async_admit_setting(self, device: Device[Any], state: DeviceState, settings: Mapping[str, Any]) -> bool:
        """Tell whether the owner's setting may be put back. One that is let go of in this step is asked at the next."""
        if state.own_setpoint is None or self._room.is_unlimited or not device.can_be_shed:
            return True
        if state.in_charge:
            return False
        return self._room.async_admit(self._of_setting(device, state, settings))

    def has_long_waited(
        self, device: Device[Any], state: DeviceState, settings: Mapping[str, Any], now: datetime
    ) -> bool:
        """Tell whether the setting has lacked room for so long that its owner should know."""
        is_owed = not state.in_charge and state.own_setpoint is not None and state.setpoint.wanted is None
        if not is_owed or self._room.fits(self._of_setting(device, state, settings)):
            self._waits_since = None
            return False
        self._waits_since = self._waits_since or now
        return (now - self._waits_since).total_seconds() >= REPORT_WAIT_SECONDS

    def _of_setting(self, device: Device[Any], state: DeviceState, settings: Mapping[str, Any]) -> ReleaseLoad:
        added_kw, setpoint = device.added_by_setpoint_kw(state), None
        if added_kw and state.own_setpoint is not None and (entity_id := settings.get(const.CONF_SETPOINT)):
            setpoint = PendingSetpoint(
                entity_id=entity_id, own_setpoint=state.own_setpoint, left_at=state.setpoint.explained
            )
        return ReleaseLoad(
            key=self._key,
            device=self._key,
            switch=settings.get(const.CONF_SWITCH),
            power_sensor=settings.get(const.CONF_POWER_SENSOR),
            rated_kw=device.power_kw,
            added_kw=added_kw,
            phase=device.phase,
            priority=device.priority,
            can_wait=device.can_be_shed,
            setpoint=setpoint,
        )
