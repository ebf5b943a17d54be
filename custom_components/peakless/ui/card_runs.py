"""The runs in a device's lane on the card."""

from datetime import datetime
from typing import Any

from ..devices.managed import ManagedDevice
from ..solver_core.control import Booking
from ..solver_core.model import HOUR
from ..storage.codec import encode


def lane(managed: ManagedDevice, now: datetime) -> list[dict[str, Any]]:
    """Describe a device's runs, the earliest first."""
    device, reporter = managed.driver.device, managed.reporter
    runs = device.shown_runs(managed.driver.state, reporter.view, reporter.summary.reason, reporter.runs(), now)
    return [_described(run, device.rated_kw(run)) for run in sorted(runs, key=lambda run: run.span.start)]


def _described(run: Booking, rated_kw: float | None) -> dict[str, Any]:
    mean_kw = run.kwh / ((run.span.end - (run.counted_from or run.span.start)) / HOUR)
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
