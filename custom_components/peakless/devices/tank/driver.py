"""The driver of a hot-water tank."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import time
from typing import Any, override

from ... import const
from ...common.hardware import Command
from ...common.water_heater import setting_target, target_of, target_range, water_temperature
from ...solver_core.control.devices.tank import Tank, TankReading, TankState
from ...solver_core.control.devices.tank.needs import USUAL_HIGHEST
from ...solver_core.control.devices.tank.owners_target import OwnersTarget
from ..base.driver import Driver, common_settings
from .keys import (
    CONF_ALSO_READY_AT,
    CONF_COP,
    CONF_DAILY_LITRES,
    CONF_HAS_CYCLE,
    CONF_HIGHEST,
    CONF_LEGIONELLA,
    CONF_LITRES,
    CONF_LOSS,
    CONF_MIXING_VALVE,
    CONF_OWN_TARGET,
    CONF_READY,
    CONF_READY_AT,
)

ROUNDING = 1.0
"""In degrees. A heater that works in whole degrees of another unit gives our target back off by less than this."""
OWNERS_ROUNDING = 0.25
"""The owner's own target came from the heater, so it comes back as it was sent. A step away from it is theirs."""


class TankDriver(Driver[Tank, TankState]):
    """Switches the heater, or moves a water heater's target between the lowest and the highest temperature."""

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], options: Mapping[str, Any]) -> Tank:
        times = {data[key] for key in (CONF_READY_AT, CONF_ALSO_READY_AT) if key in data}
        return Tank(
            power_kw=data[const.CONF_POWER],
            litres=data[CONF_LITRES],
            ready_at=tuple(map(time.fromisoformat, sorted(times))),
            ready=data[CONF_READY],
            lowest=data[const.CONF_LOWEST],
            highest=data.get(CONF_HIGHEST, USUAL_HIGHEST),
            has_mixing_valve=data.get(CONF_MIXING_VALVE, False),
            target_when_added=data.get(CONF_OWN_TARGET),
            legionella=data[CONF_LEGIONELLA] if data[CONF_HAS_CYCLE] else None,
            loss_kw=data[CONF_LOSS] / 1000,
            daily_litres=data[CONF_DAILY_LITRES],
            cop=data[CONF_COP],
            **common_settings(data),
        )

    @property
    def heater(self) -> str | None:
        """The water heater entity whose target it sets."""
        return self.data.get(const.CONF_SETPOINT)

    @override
    async def async_prepare(self) -> None:
        """Forget the owner's target for a heater that the tank no longer has."""
        if self.state.heater != self.heater:
            self.state = replace(self.state, heater=self.heater, owners_target=OwnersTarget())

    @override
    def read(self) -> TankReading:
        return TankReading(
            **vars(self._read_plug()),
            temperature=water_temperature(self.hass, self.data.get(const.CONF_LEVEL_SENSOR), self.heater),
            target=self._as_sent(target_of(self.hass, self.heater)),
        )

    @override
    def setpoint_command(self, setpoint: float) -> Command:
        return setting_target(self.hass, self.data[const.CONF_SETPOINT], setpoint)

    @override
    def before_decision(self) -> None:
        """Read the heater's range anew. It may come online after Peakless, and may change that with its mode."""
        limits = target_range(self.hass, self.heater)
        if limits and limits != (self.device.coldest, self.device.hottest):
            self.device = replace(self.device, coldest=limits[0], hottest=limits[1])

    def _as_sent(self, shown: float | None) -> float | None:
        """Undo the heater's rounding: return the known target that is near to the one shown, or else that one."""
        if shown is None:
            return None
        setpoint, owners = self.state.setpoint, self.state.owners_target.temperature
        for known in (owners, setpoint.sent, *setpoint.overtaken, setpoint.wanted, setpoint.on):
            rounding = OWNERS_ROUNDING if known == owners else ROUNDING
            if known is not None and abs(known - shown) < rounding:
                return known
        return shown
