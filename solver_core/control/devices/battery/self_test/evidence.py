"""What a battery's readings prove of a mode. Positive power is discharge, and at the meter import.

A battery in `auto` follows the home, so its power alone may do anything. A mode shows in what `auto` never does:
charging while the home imports, discharging while it exports, or resting although it was busy a moment ago.
"""

from dataclasses import dataclass, replace
from enum import StrEnum, auto

from .....model import BatteryMode
from ..floor import HIGHEST_FLOOR
from ..inverter_link import Order
from ..read_back import HAS_ROOM_BELOW
from ..sign import ACTIVE_KW
from .result import VerdictCause

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode
TEST_KW = 0.8
"""A forced mode is asked for this much more than the battery does by itself."""
CLEAR_KW = 0.25
"""A smaller step of the power, or flow at the meter, may be the inverter's own regulation."""
LEAST_STEP_KW = 0.4
"""A forced mode is not tried if it could add only less."""
PASSING_KW = 0.1
"""The meter shows at least this much of what a resting battery lets pass."""
RESTING_SHARE = 1 / 3
"""A battery rests if it has no more than this share of its earlier power left."""
POWER_TOLERANCE = 0.15
"""Without a meter, the power has to be the ordered one within this share."""
OWN_POWER_SHARE = 0.6
"""Where the power cannot be set, it has to be this share of the rating instead."""
STEP_TOLERANCE = 0.35
"""The meter has moved with the battery if its step is the same within this share."""
FULL = 97
"""In percent. From here on a battery may stop charging at any moment."""
NEARLY_EMPTY = 2
"""In percent: so near to its floor, it may stop discharging at any moment."""
LIMIT_SLACK = 1.5
"""In percent. Many inverters hold by a limit on the level, and go on until that has passed the next whole point."""
MOST_MOVE = 10
"""In percent: how far away a forced mode's target is. An inverter that takes a target stops there after a crash."""


class ProbeResponse(StrEnum):
    """What one reading says of the mode that was ordered."""

    FOLLOWS = auto()
    ACTIONS_REVERSED = auto()
    SENSOR_REVERSED = auto()
    EITHER_REVERSED = auto()
    IGNORES = auto()
    UNCLEAR = auto()

    @property
    def is_effect(self) -> bool:
        """Whether the order seems to have done something."""
        return self not in (ProbeResponse.IGNORES, ProbeResponse.UNCLEAR)


@dataclass(frozen=True, kw_only=True)
class PowerSample:
    """The sensors at one moment."""

    shown_kw: float
    """The battery's power as its sensor has it."""
    grid_kw: float | None
    """None without a meter, or where another battery would hide this one from it."""
    level: float
    is_sign_known: bool = False
    is_sensor_reversed: bool = False

    @property
    def power_kw(self) -> float:
        """The battery's true power, as far as the sensor's sign is known."""
        return -self.shown_kw if self.is_sensor_reversed else self.shown_kw

    @property
    def is_active(self) -> bool:
        """Whether the battery charges or discharges."""
        return abs(self.shown_kw) > ACTIVE_KW

    @property
    def is_forced(self) -> bool:
        """Whether it charges from the grid or discharges into it."""
        if self.grid_kw is None or not self.is_active:
            return False
        return abs(self.grid_kw) > CLEAR_KW and self.grid_kw * self.power_kw < 0

    @property
    def is_held(self) -> bool:
        """Whether it rests although it would surely follow the home in `auto`."""
        if self.grid_kw is None or self.is_active:
            return False
        if self.grid_kw > ACTIVE_KW:
            return self.level > HIGHEST_FLOOR
        return self.grid_kw < -ACTIVE_KW and self.level < HAS_ROOM_BELOW


@dataclass(frozen=True, kw_only=True)
class ProbeLimits:
    """What the battery, its owner and the connection allow a test."""

    allowed: tuple[BatteryMode, ...]
    charge_kw: float
    discharge_kw: float
    sets_power: bool
    lowest: float
    """Where the inverter stops discharging by itself."""
    reserve: float
    export_limit_kw: float | None


@dataclass(frozen=True, kw_only=True)
class ModeProbe:
    """One order, and the sensors just before it."""

    order: Order
    before: PowerSample
    sets_power: bool = True

    @property
    def direction(self) -> int:
        """The sign of the power that the mode forces or stops."""
        return _direction(self.order.mode)

    @property
    def can_fail(self) -> bool:
        """Whether a lack of any effect would be the mode's fault, and not that of the level or of the sensor."""
        before = self.before
        if not self.order.mode.is_forced:
            return before.is_sign_known
        if before.grid_kw is None and not before.is_active:
            return False
        if self.order.mode is CHARGE:
            return before.level < HAS_ROOM_BELOW
        return before.level > HIGHEST_FLOOR

    def power_kw(self, sample: PowerSample) -> float:
        """Return a sample's power with the sign that was assumed when the order went out."""
        return -sample.shown_kw if self.before.is_sensor_reversed else sample.shown_kw

    def response(self, sample: PowerSample) -> ProbeResponse:
        """Tell what a sample says of the order."""
        grid_kw = None if self.before.grid_kw is None else sample.grid_kw
        if grid_kw is None and self.before.grid_kw is not None:
            return ProbeResponse.UNCLEAR
        if self.order.mode.is_forced:
            return self._to_force(sample, grid_kw)
        return self._to_hold(self.power_kw(sample), grid_kw)

    def has_moved_meter(self, sample: PowerSample, *, same_way: bool = False) -> bool:
        """Tell whether the meter has moved as far as the battery. It goes the other way, if both signs are right."""
        if sample.grid_kw is None or self.before.grid_kw is None:
            return False
        step_kw = self.power_kw(sample) - self.before.power_kw
        expected_kw = step_kw if same_way else -step_kw
        return abs(sample.grid_kw - self.before.grid_kw - expected_kw) <= STEP_TOLERANCE * abs(step_kw)

    def is_meter_unmoved(self, sample: PowerSample) -> bool:
        """Tell whether the meter too shows nothing of the order, which a frozen power sensor would not explain."""
        if sample.grid_kw is None or self.before.grid_kw is None:
            return False
        return abs(sample.grid_kw - self.before.grid_kw) < PASSING_KW

    def is_short_of_limit(self, sample: PowerSample) -> bool:
        """Tell whether it is a hold, and the level has moved too little to meet a limit that this may have set."""
        return not self.order.mode.is_forced and self.direction * (self.before.level - sample.level) < LIMIT_SLACK

    def _to_hold(self, power_kw: float, grid_kw: float | None) -> ProbeResponse:
        if self.direction * power_kw > ACTIVE_KW:
            return ProbeResponse.IGNORES
        rests = abs(power_kw) <= min(ACTIVE_KW, RESTING_SHARE * abs(self.before.power_kw))
        if rests and (grid_kw is None or self.direction * grid_kw > PASSING_KW):
            return ProbeResponse.FOLLOWS
        return ProbeResponse.UNCLEAR

    def _to_force(self, sample: PowerSample, grid_kw: float | None) -> ProbeResponse:
        ordered_way_kw = self.direction * self.power_kw(sample)
        before_kw = self.direction * self.before.power_kw
        if ordered_way_kw >= max(before_kw, 0.0) + CLEAR_KW:
            if grid_kw is None:
                follows = self._is_ordered_power(ordered_way_kw)
            else:
                follows = self.direction * grid_kw < -CLEAR_KW
            return ProbeResponse.FOLLOWS if follows else ProbeResponse.UNCLEAR
        if -ordered_way_kw >= max(-before_kw, 0.0) + CLEAR_KW:
            return self._to_opposite(sample, grid_kw)
        is_exporting = (grid_kw or 0.0) < -CLEAR_KW
        if self.order.mode is DISCHARGE and is_exporting:
            # A hybrid inverter may have no room left beside the sun.
            return ProbeResponse.UNCLEAR
        return ProbeResponse.IGNORES

    def _to_opposite(self, sample: PowerSample, grid_kw: float | None) -> ProbeResponse:
        """Tell why the power has gone against the order: the actions, the sensor, or only the home."""
        is_sign_known, is_ordered_power = self.before.is_sign_known, self._is_ordered_power(abs(sample.shown_kw))
        if grid_kw is None:
            if is_ordered_power:
                return ProbeResponse.ACTIONS_REVERSED if is_sign_known else ProbeResponse.EITHER_REVERSED
        elif self.direction * grid_kw > CLEAR_KW and (is_sign_known or self.has_moved_meter(sample)):
            return ProbeResponse.ACTIONS_REVERSED
        elif not is_sign_known and self.has_moved_meter(sample, same_way=True):
            return ProbeResponse.SENSOR_REVERSED
        return ProbeResponse.IGNORES if is_sign_known else ProbeResponse.UNCLEAR

    def _is_ordered_power(self, kw: float) -> bool:
        if self.sets_power:
            return abs(kw - self.order.power_kw) <= POWER_TOLERANCE * self.order.power_kw
        return kw >= OWN_POWER_SHARE * self.order.power_kw


def probe_for(mode: BatteryMode, sample: PowerSample, limits: ProbeLimits) -> ModeProbe | VerdictCause:
    """Return the order that would show a mode now, or why none would."""
    if mode not in limits.allowed:
        return VerdictCause.NOT_ALLOWED
    lowest = max(limits.lowest, limits.reserve) if mode is DISCHARGE else limits.lowest
    if _direction(mode) < 0 and sample.level >= FULL:
        return VerdictCause.TOO_FULL
    if _direction(mode) > 0 and sample.level <= lowest + NEARLY_EMPTY:
        return VerdictCause.TOO_EMPTY
    if mode.is_forced:
        return _forcing(mode, sample, limits, lowest)
    if _direction(mode) * sample.power_kw <= ACTIVE_KW:
        return VerdictCause.NOT_DISCHARGING if mode is NO_DISCHARGE else VerdictCause.NOT_CHARGING
    if mode is NO_CHARGE and limits.export_limit_kw is not None and limits.export_limit_kw <= CLEAR_KW:
        # The sun that it lets pass is curtailed, so the meter will not show it.
        sample = replace(sample, grid_kw=None)
    return ModeProbe(order=Order(mode), before=sample)


def _forcing(mode: BatteryMode, sample: PowerSample, limits: ProbeLimits, lowest: float) -> ModeProbe | VerdictCause:
    """Return an order for clearly more power than the sun or the home gives rise to."""
    rated_kw = limits.charge_kw if mode is CHARGE else limits.discharge_kw
    by_itself_kw = max(_direction(mode) * sample.power_kw, 0.0) if sample.is_sign_known else abs(sample.power_kw)
    power_kw = min(by_itself_kw + TEST_KW, rated_kw) if limits.sets_power else rated_kw
    if power_kw - by_itself_kw < LEAST_STEP_KW:
        return VerdictCause.AT_FULL_POWER
    if mode is DISCHARGE and limits.export_limit_kw is not None:
        home_kw = sample.power_kw if sample.is_sign_known else -abs(sample.power_kw)
        most_kw = limits.export_limit_kw + home_kw + (sample.grid_kw or 0.0)
        if limits.sets_power:
            power_kw = min(power_kw, most_kw)
        if power_kw > most_kw or power_kw - by_itself_kw < LEAST_STEP_KW:
            return VerdictCause.EXPORT_LIMIT
    level = min(sample.level + MOST_MOVE, 100) if mode is CHARGE else max(sample.level - MOST_MOVE, lowest)
    return ModeProbe(order=Order(mode, round(power_kw, 2), level), before=sample, sets_power=limits.sets_power)


def _direction(mode: BatteryMode) -> int:
    return 1 if mode in (DISCHARGE, NO_DISCHARGE) else -1
