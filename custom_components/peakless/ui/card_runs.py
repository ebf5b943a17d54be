"""The runs in a device's lane on the card. A battery also has modes there that are no orders of the plan."""

from datetime import datetime
from typing import Any

from ..devices import Driver
from ..solver_core.control import Booking, Car, HomeBattery, Mode, Reason, SolarInverter, Why
from ..solver_core.model import HOUR, BatteryMode, Span
from ..solver_core.model.clock import SLOT, slot_start
from ..storage.codec import encode


def lane(driver: Driver[Any]) -> list[dict[str, Any]]:
    """Describe a device's runs, the earliest first."""
    runs = driver.runs()
    if isinstance(driver.device, HomeBattery):
        now = driver.home.clock.now()
        runs += _reserve_holds(driver, driver.device, now)
        runs += _unplanned_mode(driver, runs, now)
    return [_described(run, driver) for run in sorted(runs, key=lambda run: run.span.start)]


def _reserve_holds(driver: Driver[Any], battery: HomeBattery, now: datetime) -> list[Booking]:
    """Return when it will be held at its reserve. To the plan, that is a battery in `auto` that is empty."""
    schedule = driver.state.schedule
    if schedule is None or battery.floor <= battery.lowest or driver.summary.mode is Mode.MANUAL:
        return []
    reason = Reason(Why.HOLDS_RESERVE)
    return [_spell(span, BatteryMode.NO_DISCHARGE, reason) for span in schedule.at_floor if span.end > now]


def _unplanned_mode(driver: Driver[Any], runs: list[Booking], now: datetime) -> list[Booking]:
    """Return the mode that it is in, if no run shows it. It is drawn until the next plan."""
    summary, start = driver.summary, slot_start(now)
    if not summary.should_run or any(now in run.span for run in runs):
        return []
    mode = BatteryMode(str(summary.details["battery_mode"]))
    return [_spell(Span(summary.started_at or start, start + SLOT), mode, summary.reason)]


def _spell(span: Span, mode: BatteryMode, reason: Reason) -> Booking:
    return Booking(span=span, kwh=0.0, cost=0.0, estimated=False, mode=mode, reason=reason)


def _described(run: Booking, driver: Driver[Any]) -> dict[str, Any]:
    mean_kw = run.kwh / ((run.span.end - (run.counted_from or run.span.start)) / HOUR)
    rated_kw = _rated_kw(run, driver)
    return {
        **encode(run.span),
        "kwh": round(run.kwh, 3),
        "cost": round(run.cost, 4),
        "counted_from": encode(run.counted_from),
        "power": {"mean_kw": round(mean_kw, 3), "share": round(min(mean_kw / rated_kw, 1), 2)} if rated_kw else None,
        "estimated": run.estimated,
        "mode": encode(run.mode),
        "reason": encode(run.reason),
    }


def _rated_kw(run: Booking, driver: Driver[Any]) -> float | None:
    """Return the most that a run could have, if its power is the plan's choice."""
    device = driver.device
    if run.mode is BatteryMode.CHARGE:
        return device.power_kw
    if run.mode is BatteryMode.DISCHARGE and isinstance(device, HomeBattery):
        return device.discharge_kw
    if isinstance(device, Car | SolarInverter):
        return device.power_kw
    return None
