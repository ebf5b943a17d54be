"""Whether a battery does what its inverter was told."""

from ....model import BatteryMode
from .inverter_link import Order
from .reading import BatteryReading
from .sign import ACTIVE_KW

TAPERS_ABOVE = 90
NEAR = 4
"""In percent: so near to where it should end, a forced mode may have stopped by itself."""
WELL_ABOVE = 10
TRADING_KW = 3 * ACTIVE_KW
HAS_ROOM_BELOW = 75
"""In percent. Many owners stop their battery at 80."""


def read_back(
    order: Order, reading: BatteryReading, level: float | None, grid_kw: float | None, lowest: float
) -> bool | None:
    """Return False if the inverter shows another mode or the battery does what its mode rules out; None if unknown."""
    if reading.mode not in (None, order.mode):
        return False
    if (power_kw := reading.power_kw) is None:
        return None if reading.mode is None else True
    charges, discharges = power_kw < -ACTIVE_KW, power_kw > ACTIVE_KW
    if order.mode is BatteryMode.AUTO:
        return _is_in_auto(reading, level, grid_kw or 0.0, lowest)
    if not order.mode.is_forced:
        return not (discharges if order.mode is BatteryMode.NO_DISCHARGE else charges)
    if level is None or order.power_kw <= 2 * ACTIVE_KW:
        return not (discharges and order.mode is BatteryMode.CHARGE)
    if order.mode is BatteryMode.CHARGE:
        return charges or (not discharges and level >= min(order.level - NEAR, TAPERS_ABOVE))
    return discharges or level <= order.level + NEAR


def stores_sun(order: Order, reading: BatteryReading, level: float | None, grid_kw: float | None) -> bool | None:
    """Return True if the battery shows that it may charge, False if it lets spare sun pass in `auto`; else None."""
    if reading.mode is order.mode or (reading.power_kw or 0.0) < -ACTIVE_KW:
        return True
    has_room = reading.power_kw is not None and level is not None and level < HAS_ROOM_BELOW
    return False if order.mode is BatteryMode.AUTO and has_room and (grid_kw or 0.0) < -TRADING_KW else None


def _is_in_auto(reading: BatteryReading, level: float | None, grid_kw: float, lowest: float) -> bool | None:
    """Only covering the home shows that no hold is left over."""
    power_kw = reading.power_kw or 0.0
    if abs(power_kw) > ACTIVE_KW and abs(grid_kw) > TRADING_KW and power_kw * grid_kw < 0:
        return False
    if power_kw > ACTIVE_KW / 3 or reading.mode is not None:
        return True
    is_held = grid_kw > ACTIVE_KW and level is not None and level > lowest + WELL_ABOVE
    return False if is_held else None
