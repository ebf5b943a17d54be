"""What the drivers of batteries and solar inverters share: a power sensor that is held against the device's rating."""

from dataclasses import replace
from math import inf
from typing import override
from zlib import crc32

from homeassistant.core import callback

from ...common.hardware import power_kw
from ...common.issues import Issue
from ...solver_core.control import BatteryState, DeviceReading, HomeBattery, SolarInverter, SolarState, Step
from .driver import Driver


def source_number(*settings: object) -> int:
    """Return a number that stands for some settings of a sensor. Unlike its entity id, it gives nothing away."""
    return crc32(repr(settings).encode())


class RatedDriver[S: (BatteryState, SolarState)](Driver[S]):
    """The appliance gets the power as it is shown, and judges it. All others get only what it believes."""

    can_give_power = True
    is_released_at_shutdown = True
    device: HomeBattery | SolarInverter  # type: ignore[assignment]

    @override
    def read(self) -> DeviceReading:
        state = self.home.hass.states.get(self.power_sensor) if self.power_sensor else None
        return replace(super().read(), power_kw=power_kw(state, inf) if state else None)

    def read_believed(self) -> DeviceReading:
        """Return what its entities show, without a power that cannot be true."""
        return self.device.believed(self.state, self.read())  # type: ignore[arg-type]

    @callback
    @override
    def _async_follow_up(self, step: Step[S]) -> None:
        self.reading = self.read_believed()
        self._async_set_issue(
            Issue.POWER_BEYOND_RATING,
            active=step.state.rating.is_failing,
            entity=self.power_sensor or "",
            highest=f"{self.device.highest_kw:g}",
        )
