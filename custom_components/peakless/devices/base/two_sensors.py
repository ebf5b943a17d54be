"""A power that an integration shows only as two sensors."""

from dataclasses import replace
from math import inf

from homeassistant.core import HomeAssistant

from ...common.hardware import read
from ...solver_core.control import DeviceReading


def with_second_sensor(hass: HomeAssistant, first: DeviceReading, sensor: str, *, sign: int) -> DeviceReading:
    """Return a reading with another sensor's power added or subtracted. It is as fresh as the fresher of the two."""
    second = read(hass, None, sensor, inf)
    if first.power_kw is None or second.power_kw is None:
        return replace(first, power_kw=None)
    return replace(
        first,
        power_kw=first.power_kw + sign * second.power_kw,
        power_at=max(filter(None, (first.power_at, second.power_at))),
        power_changed_at=max(filter(None, (first.power_changed_at, second.power_changed_at))),
    )
