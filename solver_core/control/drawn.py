"""What an appliance draws, as it is measured or as far as its state tells, so that it is no part of the base load."""

from datetime import datetime
from typing import Any

from .appliance import Appliance, Status
from .car import Car
from .flexible import FlexibleLoad
from .hot_water import HotWater
from .moment import FROZEN, Mode, Reading
from .programme import Programme


def drawn_kw(appliance: Appliance[Any], state: Any, reading: Reading, now: datetime) -> float | None:
    """Return a consumer's power. None is unknown: it has power, and whether it uses that is up to itself."""
    if isinstance(appliance, Car) and not state.is_here:
        # A sensor in the car shows its charging anywhere.
        return 0.0
    if (measured_kw := reading.power(appliance.threshold_kw, now)) is not None:
        return max(measured_kw, 0.0)
    match appliance:
        case Car():
            return state.drawn_kw if state.in_charge or not state.on else None
        case HotWater() if state.on and not state.in_charge:
            # In manual mode the plan leaves it out, so it belongs to the base load.
            return 0.0 if state.mode is Mode.MANUAL else None
        case FlexibleLoad() if state.on and appliance.has_switch and reading.switch is None:
            # A plug that stays away has been put in a drawer.
            return None if state.counted_at and now - state.counted_at < FROZEN else 0.0
        case HotWater() | FlexibleLoad():
            is_running = state.on
        case Programme():
            is_running = state.phase is Status.RUNNING
        case _:
            is_running = state.cycle.running_since is not None
    return appliance.power_kw if is_running else 0.0
