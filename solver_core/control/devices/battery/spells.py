"""What a battery's timeline shows beside the plan: holds at the reserve, and a mode that was not planned."""

from datetime import datetime

from ....model import BatteryMode, Span
from ....model.clock import SLOT, slot_start
from ...reason import Reason, Why
from ...scheduling.schedule import Booking
from ..base.view import View
from ..base.wishes import Mode
from .settings import BatterySettings
from .state import BatteryState


def reserve_holds(battery: BatterySettings, state: BatteryState, now: datetime) -> list[Booking]:
    """Return when it will be held at its reserve. To the plan, that is a battery in `auto` that is empty."""
    if state.schedule is None or battery.floor(state) <= battery.lowest or state.mode is Mode.MANUAL:
        return []
    reason = Reason(Why.HOLDS_RESERVE)
    return [_spell(span, BatteryMode.NO_DISCHARGE, reason) for span in state.schedule.at_floor if span.end > now]


def unplanned_mode(view: View, reason: Reason, runs: list[Booking], now: datetime) -> list[Booking]:
    """Return the mode that it is in, if no run shows it. It is drawn until the next plan."""
    if not view.should_run or any(now in run.span for run in runs):
        return []
    start = slot_start(now)
    return [_spell(Span(view.started_at or start, start + SLOT), view.run_mode, reason)]


def _spell(span: Span, mode: BatteryMode | None, reason: Reason) -> Booking:
    return Booking(span=span, kwh=0.0, cost=0.0, estimated=False, mode=mode, reason=reason)
