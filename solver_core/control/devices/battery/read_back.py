"""Whether a battery does what its inverter was told."""

from ....model import BatteryMode
from .inverter_link import Order
from .reading import BatteryReading
from .sign import ACTIVE_KW

TAPERS_ABOVE = 90
"""In percent. A battery that is fuller may take next to nothing although it is told to charge."""
NEAR = 4
"""In percent: so near to where it should end, a forced mode may have stopped by itself."""
WELL_ABOVE = 10
"""In percent: so far above its floor, a battery in `auto` would surely cover the home."""
TRADING_KW = 3 * ACTIVE_KW
"""More import or export than this is no error of the inverter's own regulation."""
CLEAR_ORDER_KW = 2 * ACTIVE_KW
"""A forced power up to this may not show on the sensor."""
COVERING_KW = ACTIVE_KW / 3
"""A discharge of more than this shows that no hold is in force."""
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
    charges = power_kw < -ACTIVE_KW
    discharges = power_kw > ACTIVE_KW
    if order.mode is BatteryMode.AUTO:
        return _is_in_auto(reading, level, grid_kw or 0.0, lowest)
    if order.mode is BatteryMode.NO_DISCHARGE:
        return not discharges
    if order.mode is BatteryMode.NO_CHARGE:
        return not charges
    if level is None or order.power_kw <= CLEAR_ORDER_KW:
        return not (discharges and order.mode is BatteryMode.CHARGE)
    if order.mode is BatteryMode.CHARGE:
        return charges or (not discharges and level >= min(order.level - NEAR, TAPERS_ABOVE))
    return discharges or level <= order.level + NEAR


def stores_sun(order: Order, reading: BatteryReading, level: float | None, grid_kw: float | None) -> bool | None:
    """Return True if the battery shows that it may charge, False if it lets spare sun pass in `auto`; else None."""
    if reading.mode is order.mode or (reading.power_kw or 0.0) < -ACTIVE_KW:
        return True
    has_room = reading.power_kw is not None and level is not None and level < HAS_ROOM_BELOW
    is_exporting = (grid_kw or 0.0) < -TRADING_KW
    if order.mode is BatteryMode.AUTO and has_room and is_exporting:
        return False
    return None


def _is_in_auto(reading: BatteryReading, level: float | None, grid_kw: float, lowest: float) -> bool | None:
    """Tell whether it acts as in `auto`. One at rest may as well be in an earlier hold, so that gives None."""
    power_kw = reading.power_kw or 0.0
    charges_from_grid = power_kw < -ACTIVE_KW and grid_kw > TRADING_KW
    discharges_into_grid = power_kw > ACTIVE_KW and grid_kw < -TRADING_KW
    if charges_from_grid or discharges_into_grid:
        return False
    if power_kw > COVERING_KW or reading.mode is not None:
        return True
    is_held = grid_kw > ACTIVE_KW and level is not None and level > lowest + WELL_ABOVE
    return False if is_held else None
