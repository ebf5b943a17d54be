"""The driver of a hot-water tank."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import time
from typing import Any, override

from homeassistant.core import callback

from ... import const
from ...common.hardware import Command
from ...common.water_heater import setting_target, target_of, target_range, water_temperature
from ...solver_core.control import DeviceReading, Tank, TankState
from ...solver_core.control.devices.tank.needs import USUAL_HIGHEST
from ...solver_core.control.devices.tank.owners_target import OwnersTarget
from ..base.driver import Driver

ROUNDING = 1.0
"""In degrees. A heater that works in whole degrees of another unit gives our target back off by less than this."""
OWNERS_ROUNDING = 0.25
"""The owner's own target came from the heater, so it comes back as it was sent. A step away from it is theirs."""


class TankDriver(Driver[TankState]):
    """Switches the heater, or moves a water heater's target between the lowest and the highest temperature."""

    model = "Hot water"
    device: Tank

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> Tank:
        times = {data[key] for key in (const.CONF_READY_AT, const.CONF_ALSO_READY_AT) if key in data}
        return Tank(
            power_kw=data[const.CONF_POWER],
            litres=data[const.CONF_LITRES],
            ready_at=tuple(map(time.fromisoformat, sorted(times))),
            ready=data[const.CONF_READY],
            lowest=data[const.CONF_LOWEST],
            highest=data.get(const.CONF_HIGHEST, USUAL_HIGHEST),
            has_mixing_valve=data.get(const.CONF_MIXING_VALVE, False),
            target_when_added=data.get(const.CONF_OWN_TARGET),
            legionella=data[const.CONF_LEGIONELLA] if data[const.CONF_HAS_CYCLE] else None,
            loss_kw=data[const.CONF_LOSS] / 1000,
            daily_litres=data[const.CONF_DAILY_LITRES],
            cop=data[const.CONF_COP],
            **common,
        )

    @property
    def heater(self) -> str | None:
        """The water heater entity whose target it sets."""
        return self.data.get(const.CONF_SETPOINT)

    @override
    def begin_with(self, state: TankState) -> None:
        if state.heater != self.heater:
            state = replace(state, heater=self.heater, owners_target=OwnersTarget())
        super().begin_with(state)

    @override
    def read(self) -> DeviceReading:
        hass = self.home.hass
        level = water_temperature(hass, self.data.get(const.CONF_LEVEL_SENSOR), self.heater)
        return replace(super().read(), level=level, setting=self._as_sent(target_of(hass, self.heater)))

    @override
    def turning(self, setting: float) -> Command:
        return setting_target(self.home.hass, self.data[const.CONF_SETPOINT], setting)

    @callback
    @override
    def async_apply(self, state: TankState) -> None:
        # The range is read anew, since a heater may come online after Peakless, and may change it with its mode.
        limits = target_range(self.home.hass, self.heater)
        if limits and limits != (self.device.coldest, self.device.hottest):
            self.device = replace(self.device, coldest=limits[0], hottest=limits[1])
        super().async_apply(state)

    def _as_sent(self, shown: float | None) -> float | None:
        """Return the target that the heater has rounded to what it shows, or else what it shows."""
        setpoint, owners = self.state.setpoint, self.state.owners_target.temperature
        for known in (owners, setpoint.sent, *setpoint.overtaken, setpoint.wanted, setpoint.on):
            rounding = OWNERS_ROUNDING if known == owners else ROUNDING
            if shown is not None and known is not None and abs(known - shown) < rounding:
                return known
        return shown
