"""Describes a battery to the planner, as far as it can be steered now."""

from datetime import time
from math import sqrt

from ....model import HOUR, Battery, BatteryMode, Changes, Horizon, Target
from ....model.clock import next_at
from ...context import ControlContext
from ...scheduling.forecast import SHORTEST_HORIZON
from ..base.wishes import Mode
from .demand import BatteryDemand
from .inverter_link import RENEWALS_PER_EXPIRY
from .settings import BatterySettings
from .state import BatteryState
from .steering import LEEWAY


def demand(battery: BatterySettings, state: BatteryState, horizon: Horizon, context: ControlContext) -> BatteryDemand:
    """Return a battery's part of the scenario. One whose level is unknown is left out of the plan."""
    if (level := state.gauge.at(context.now)) is None:
        return BatteryDemand()
    kwh_per_percent, efficiency = battery.capacity_kwh / 100, sqrt(battery.round_trip)
    stored_kwh = level * kwh_per_percent
    modes = (BatteryMode.AUTO,) if state.mode is Mode.MANUAL else battery.planned_modes(state)
    targets = _daily_targets(battery, state, horizon, context)
    if state.run_until:
        # Run now reaches the plan as a target that only charging at full power can meet.
        gain_kwh = battery.power_kw * efficiency * ((state.run_until - horizon.now) / HOUR)
        edge = horizon.edge(min(horizon.window(state.run_until, None).start, horizon.slots))
        modes = (*modes, BatteryMode.CHARGE)
        targets.append(Target(edge, min(stored_kwh + gain_kwh, battery.capacity_kwh)))
    return BatteryDemand(
        battery=Battery(
            name=battery.name,
            capacity_kwh=battery.capacity_kwh,
            stored_kwh=stored_kwh,
            charge_kw=battery.power_kw,
            discharge_kw=battery.discharge_kw,
            min_kwh=_lowest_level(battery, state, level) * kwh_per_percent,
            charge_efficiency=efficiency,
            discharge_efficiency=efficiency,
            wear_per_kwh=battery.wear_per_kwh,
            targets=tuple(targets),
            modes=tuple(mode for mode in BatteryMode if mode in modes),
            fixed_power=not battery.sets_power,
            changes=_changes(battery, state, context),
        ),
        worth_a_change_kwh=state.writes.worth_kwh(battery.daily_writes, context),
        spares_cars=battery.spares_cars and BatteryMode.NO_DISCHARGE in modes,
    )


def _daily_targets(
    battery: BatterySettings, state: BatteryState, horizon: Horizon, context: ControlContext
) -> list[Target]:
    """Return the owner's target for each time that it falls due within the plan."""
    if not battery.has_target(state):
        return []
    first = next_at(battery.target_at, context.now, context.zone)
    second = next_at(battery.target_at, first, context.zone)
    kwh = battery.target * (battery.capacity_kwh / 100)
    return [Target(at, kwh) for at in (first, second) if at <= horizon.start + SHORTEST_HORIZON]


def _lowest_level(battery: BatterySettings, state: BatteryState, level: float) -> float:
    """Return the level that the plan has to stay above. In manual mode nobody keeps the reserve."""
    lowest = battery.stops_at(state)
    if state.mode is not Mode.MANUAL:
        lowest = max(battery.floor(state), lowest)
    if level >= lowest - LEEWAY:
        # An inverter stops a little below its floor, which is no reason to plan a way back in.
        return min(level, lowest)
    return lowest


def _changes(battery: BatterySettings, state: BatteryState, context: ControlContext) -> Changes:
    """Return the mode that the plan starts from, and how many changes of mode the day's budget still has."""
    left = None if state.run_until else state.writes.left(battery.daily_writes, context)
    present = state.link.order if left == 0 and not state.link.is_for_test else state.planned
    return Changes(
        mode=present.mode,
        set_kw=present.power_kw,
        left=left,
        until=next_at(time(), context.now, context.zone),
        per_hour=RENEWALS_PER_EXPIRY * (HOUR / battery.expiry) if battery.wears_while_held else 0.0,
    )
