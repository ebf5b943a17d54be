"""Taking in a battery's readings: which of them can be true, and whether the inverter keeps to its order."""

from datetime import datetime

from ....model.frozen import replace
from ...context import ControlContext
from ..base.rating_check import RatingCheck
from ..base.reading import SLOWEST_SENSOR
from ..base.wishes import Mode
from .floor import FloorFinder
from .gauge import Gauge
from .inverter_link import InverterLink
from .read_back import read_back, stores_sun
from .reading import BatteryReading
from .settings import BatterySettings
from .sign import BatterySignCheck
from .state import BatteryState


def with_sensors_checked(
    battery: BatterySettings, state: BatteryState, reading: BatteryReading, now: datetime
) -> BatteryState:
    """Check the level and the power against the battery's size, and against each other."""
    if state.level_source not in (None, battery.level_source):
        state = replace(state, gauge=Gauge(), sign=BatterySignCheck(), own_floor=FloorFinder())
    if state.power_source not in (None, battery.power_source):
        state = replace(state, sign=BatterySignCheck(), rating=RatingCheck())
    rating = state.rating.observed(reading.power_kw, battery.highest_kw, now)
    if not rating.believes(reading.power_kw, battery.highest_kw):
        reading = replace(reading, power_kw=None)
    gauge = state.gauge.observed(reading, battery.capacity_kwh, max(battery.power_kw, battery.discharge_kw), now)
    if gauge.missed_since is not None:
        reading = replace(reading, level=None)
    if state.self_test.run is None:
        sign = state.sign.observed(reading, state.link.order.mode, battery.capacity_kwh, now)
    else:
        # A test turns the power round faster than a slow sensor shows it, which would look like the wrong sign.
        sign = replace(state.sign, stretch=None)
    return replace(
        state,
        gauge=gauge,
        sign=sign,
        rating=rating,
        level_source=battery.level_source,
        power_source=battery.power_source,
    )


def with_order_read_back(
    battery: BatterySettings, state: BatteryState, reading: BatteryReading, context: ControlContext
) -> BatteryState:
    """Note whether the battery does what its inverter was last told. `reading` has only what is believed."""
    order, level, grid_kw = state.link.order, state.gauge.at(context.now), context.grant.grid_kw
    obeys = read_back(order, reading, level, grid_kw, battery.stops_at(state))
    is_shown_dropped = reading.mode not in (None, order.mode)
    if obeys is False and not is_shown_dropped and _is_from_before_order(reading, state.link, context.now):
        obeys = None
    if obeys is False and state.own_floor.stopped_since is not None and reading.mode is None:
        # It has covered the home since it was told `auto`, so it has only reached its own floor.
        obeys = None
    if state.link.is_in_test_mode:
        # The test judges this order. To repeat it would only add writes, and blur its delay.
        obeys = None
    # Whoever has taken the battery over may set any mode, so `auto` is then not watched for long.
    is_taken_over = state.mode is Mode.MANUAL or context.observe_only
    if obeys is None and (is_taken_over or grid_kw is None) and reading.power_kw is not None:
        obeys = True
    stores = None if is_taken_over and state.link.is_released else stores_sun(order, reading, level, grid_kw)
    return replace(state, link=state.link.observed(context.now, obeys=obeys, stores=stores))


def _is_from_before_order(reading: BatteryReading, link: InverterLink, now: datetime) -> bool:
    """Tell whether the power has not been reported since a new order, as by a cloud that is read every few minutes."""
    if not link.tries or link.sent_at is None or reading.power_at is None:
        return False
    return reading.power_at < link.sent_at and now - link.sent_at < SLOWEST_SENSOR
