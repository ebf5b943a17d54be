"""What an appliance draws, as it is measured or as far as its state tells, so that it is no part of the base load."""

from datetime import datetime
from typing import Any

from .context import FROZEN, DeviceReading, Mode
from .devices.base.device import Device, Status
from .devices.car.car import Car
from .devices.flexible.flexible import FlexibleLoad
from .devices.programme.programme import Programme
from .devices.tank.tank import Tank


def drawn_kw(device: Device[Any], state: Any, reading: DeviceReading, now: datetime) -> float | None:
    """Return a consumer's power. None is unknown: it has power, and whether it uses that is up to itself."""
    if isinstance(device, Car) and not state.is_here:
        # A sensor in the car shows its charging anywhere.
        return 0.0
    if (measured_kw := reading.power(device.threshold_kw, now)) is not None:
        return max(measured_kw, 0.0)
    match device:
        case Car():
            return state.drawn_kw if state.in_charge or not state.on else None
        case Tank() if state.on and not state.in_charge:
            # In manual mode the plan leaves it out, so it belongs to the base load.
            return 0.0 if state.mode is Mode.MANUAL else None
        case FlexibleLoad() if state.on and device.has_switch and reading.switch is None:
            # A plug that stays away has been put in a drawer.
            return None if state.counted_at and now - state.counted_at < FROZEN else 0.0
        case Tank() | FlexibleLoad():
            is_running = state.on
        case Programme():
            is_running = state.phase is Status.RUNNING
        case _:
            is_running = state.cycle.running_since is not None
    return device.power_kw if is_running else 0.0
