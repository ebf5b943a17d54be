"""Whether a tank's temperature is believed, and what it must be by dead reckoning while it is not."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ....model import HOUR, MINUTE
from ....model.frozen import replace
from ...context import BLIND
from .state import TankState

ROOM, COLD_WATER = 20.0, 10.0
FREEZING, BOILING = 1.0, 100.0
POWER_ON_VALUE = 85.0
"""What a DS18B20 shows after it has lost power. Its other error values, 0 and -127, are out of range anyway."""
POWER_ON_TOLERANCE = 0.05
NEAR_POWER_ON_VALUE = 3
"""In degrees. A tank that was this near to that value may really have reached it."""
WAIT_FOR_READING = 10 * MINUTE
LARGEST_RISE, LARGEST_FALL = 10.0, 25.0
"""In degrees from one reading to the next. A bath can take the edge of the cold water past the sensor."""
TEPID, VERY_HOT = 30.0, 70.0
ROOM_NOISE = 1.0
"""A sensor that has fallen off the tank wanders by less than this. Below `TEPID`, that is not taken for a move."""
FINEST_RESOLUTION = 0.1
CLEAR_RISE = 4.0
"""In degrees. A sensor that works shows a rise of this much."""
CLEAR_FALL_STEPS, CLEAR_FALL_MARGIN = 2, 0.5
"""It shows a fall of so many of its steps, plus these degrees. A tank may lose only half of what its label says."""
WRONG_UNIT_TOLERANCE = 1
"""In degrees. A reading this near to the last one in the other unit is taken to be in that unit."""
RISE_SHOWS_WITHIN = 45 * MINUTE
"""Heat takes time to reach the sensor, and some heaters report only every half hour."""
THERMOSTAT_HYSTERESIS = 5.0
FROZEN_AFTER = 24 * HOUR


@dataclass(frozen=True, kw_only=True)
class HeatFlow:
    """What warms and cools a tank at one moment, in degrees an hour."""

    heating: float
    is_measured: bool
    """Whether a power sensor shows the heating. Otherwise the tank's own thermostat may have stopped it."""
    may_be_held: bool
    """Whether a thermostat may be keeping the temperature where it is."""
    use: float
    """What the expected use takes. Nobody may be at home."""


def is_possible(shown: float, before: float | None = None) -> bool:
    """Tell whether water in a tank can have a temperature, where `before` is the last one that it had."""
    return FREEZING < shown < BOILING and not _is_error_value(shown, before)


def is_blind(state: TankState, now: datetime) -> bool:
    """Tell whether no temperature has been believed for so long that the last one is of no use."""
    return state.missed_since is not None and now - state.missed_since >= WAIT_FOR_READING


@dataclass(frozen=True, kw_only=True)
class Thermometer:
    """Checks a tank's sensor against the heat that flows in and out."""

    loss_per_hour: float
    """The share of the heat above the room's temperature that is lost."""
    highest: float
    counts_use: bool
    """Whether the estimate counts on the expected use while blind. If not, the tank is never hotter than estimated."""

    def observed(self, state: TankState, shown: float | None, flow: HeatFlow, now: datetime) -> TankState:
        """Take in a reading, and the heat that has flowed since the last one."""
        state = self._reckoned(state, flow, now)
        if shown is None or _is_error_value(shown, state.temperature):
            return _missed(state, now)
        state = _moved(state, shown, now) if _has_moved(state, shown) else self._stood(state, shown, now)
        if state.is_frozen or state.has_jumped or state.has_wrong_unit or not is_possible(shown, state.temperature):
            return _missed(state, now)
        is_news = state.changed_at == now and shown != state.temperature
        estimate = shown if is_news or state.estimate is None else state.estimate
        return replace(state, temperature=shown, estimate=estimate, seen_at=now, missed_since=None)

    def _reckoned(self, state: TankState, flow: HeatFlow, now: datetime) -> TankState:
        """Move the estimate, and the rise and fall that the sensor should show, by the heat since the last reading."""
        if state.estimate is None or state.counted_at is None:
            return replace(state, counted_at=now)
        hours = min(max(now - state.counted_at, timedelta()), BLIND) / HOUR
        loss = self.loss_per_hour * max(state.estimate - ROOM, 0.0)
        use = flow.use if self.counts_use and is_blind(state, now) else 0.0
        estimate = state.estimate + (flow.heating - loss - use) * hours

        rise, fall = state.expected_rise, state.expected_fall
        if flow.is_measured or not _may_be_at_thermostat(state):
            rise = max(rise + (flow.heating - flow.use - loss) * hours, 0.0)
        if not flow.may_be_held:
            fall += loss * hours
        estimate = min(max(estimate, COLD_WATER), BOILING)
        return replace(state, estimate=estimate, expected_rise=rise, expected_fall=fall, counted_at=now)

    def _stood(self, state: TankState, shown: float, now: datetime) -> TankState:
        """Doubt a reading that has stood while the tank must have warmed or cooled by clearly more than one step."""
        if state.is_frozen:
            return state
        if state.expected_rise >= CLEAR_RISE:
            state = replace(state, rise_overdue_since=state.rise_overdue_since or now)
        should_have_risen = now - (state.rise_overdue_since or now) >= RISE_SHOWS_WITHIN
        if shown < TEPID:
            # A cold tank need not cool. If the sensor hangs in the room, the water may be as hot as it may get.
            return replace(state, is_frozen=True, estimate=self.highest) if should_have_risen else state
        should_have_fallen = state.expected_fall >= CLEAR_FALL_STEPS * state.resolution + CLEAR_FALL_MARGIN
        has_stood_all_day = now - (state.changed_at or now) >= FROZEN_AFTER
        return replace(state, is_frozen=should_have_risen or should_have_fallen or has_stood_all_day)


def _is_error_value(shown: float, before: float | None) -> bool:
    if abs(shown - POWER_ON_VALUE) < POWER_ON_TOLERANCE:
        return before is None or abs(before - POWER_ON_VALUE) > NEAR_POWER_ON_VALUE
    return shown <= 0


def _may_be_at_thermostat(state: TankState) -> bool:
    """Tell whether the tank is about where its temperature last stopped rising, which a thermostat would explain."""
    if state.shown is None or state.risen_to is None or state.shown < TEPID:
        return False
    return state.shown >= state.risen_to - THERMOSTAT_HYSTERESIS


def _has_moved(state: TankState, shown: float) -> bool:
    if state.shown is None:
        return True
    if shown < TEPID and not state.has_jumped:
        return abs(shown - state.shown) >= ROOM_NOISE
    return shown != state.shown


def _moved(state: TankState, shown: float, now: datetime) -> TankState:
    has_jumped = _is_jump(state, shown, now)
    step = 0.0 if state.shown is None else shown - state.shown
    if step:
        state = replace(state, resolution=min(state.resolution, max(abs(step), FINEST_RESOLUTION)))
    if step > 0 and not (has_jumped or state.has_jumped):
        state = replace(state, risen_to=shown, risen_at=now)
    return replace(
        state,
        shown=shown,
        changed_at=now,
        expected_rise=0.0,
        expected_fall=0.0,
        rise_overdue_since=None,
        is_frozen=False,
        has_jumped=has_jumped,
        has_wrong_unit=_has_wrong_unit(state, shown),
    )


def _is_jump(state: TankState, shown: float, now: datetime) -> bool:
    """Tell whether a reading is too far from all that went before. A next one near it shows that it was true."""
    has_been_away = state.seen_at is None or now - state.seen_at > WAIT_FOR_READING
    if has_been_away and not state.has_jumped:
        return False
    before = [each for each in (state.temperature, state.estimate, state.shown) if each is not None]
    return not any(-LARGEST_FALL <= shown - each <= LARGEST_RISE for each in before)


def _has_wrong_unit(state: TankState, shown: float) -> bool:
    """Notice a sensor that turns from Celsius to Fahrenheit or back, and keeps its label."""
    if TEPID <= shown <= VERY_HOT:
        return False
    if state.has_wrong_unit or state.temperature is None:
        return state.has_wrong_unit
    mistaken = state.temperature * 1.8 + 32, (state.temperature - 32) / 1.8
    return any(abs(shown - each) < WRONG_UNIT_TOLERANCE for each in mistaken)


def _missed(state: TankState, now: datetime) -> TankState:
    state = replace(state, missed_since=state.missed_since or now)
    return replace(state, temperature=None) if is_blind(state, now) else state
