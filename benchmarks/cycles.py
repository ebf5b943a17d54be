"""Plays recorded appliance cycles to the shipped control, and measures what it finds and what it learns.

Usage: python -m benchmarks.cycles FOLDER, where the folder has data/appliances/.
"""

import csv
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.control import ControlContext, DeviceReading, Notice
from solver_core.control.devices.base.learner import Learner
from solver_core.control.devices.programme import Programme
from solver_core.control.devices.watched import WatchedAppliance
from solver_core.forecasting.profiles import Profile, RunHistory
from solver_core.model import HOUR, MINUTE

PROGRAMME = Programme(name="It", power_kw=0.5, duration=2 * HOUR, finish_by=time(7), has_switch=True, has_meter=True)
WATCHED = WatchedAppliance(name="It", power_kw=2, duration=HOUR, has_meter=True)
"""Both as their forms suggest them."""
TARGET = 0.95
TOLERANCE = 0.05
TICK_SECONDS = 5
MORE_IDLE_SECONDS = 1260
"""A recording ends before the longest pause has passed, so its standby is drawn out."""


@dataclass(frozen=True)
class Trace:
    """A recording, and what its index says of it."""

    machine: str
    start: datetime
    watts: NDArray[np.float64]
    """For each second, the last value that was recorded."""
    is_single: bool
    minutes: float
    kwh: float


def read_traces(folder: Path) -> list[Trace]:
    """Return the recordings, by machine and time."""
    folder, traces = folder / "data" / "appliances", []
    for entry in csv.DictReader((folder / "index.csv").read_text(encoding="utf-8").splitlines()):
        rows = list(csv.DictReader((folder / entry["file"]).read_text(encoding="utf-8").splitlines()))
        stamps = [datetime.fromisoformat(row["time_utc"]).timestamp() for row in rows]
        latest = np.searchsorted(stamps, np.arange(stamps[0], stamps[-1]), side="right") - 1
        watts = np.array([float(row["power_1s_w"]) for row in rows])[latest]
        traces.append(
            Trace(
                machine=f"{entry['kind']} {entry['plug']}",
                start=datetime.fromtimestamp(stamps[0], UTC),
                watts=np.append(watts, np.full(MORE_IDLE_SECONDS, np.median(watts[-300:]))),
                is_single=entry["note"] != "looks_like_two_runs",
                minutes=float(entry["active_minutes"]),
                kwh=float(entry["energy_kwh"]),
            )
        )
    return sorted(traces, key=lambda trace: (trace.machine, trace.start))


def play(
    device: Learner[Any], history: RunHistory | None, trace: Trace, every: int, phase: int
) -> tuple[RunHistory, int]:
    """Sample a recording every so many seconds. Return what has been learned, and how many runs were announced."""
    state, starts, last = type(device.initial())(history=history), 0, None
    for second in range(phase, len(trace.watts), every):
        watts = float(trace.watts[second])
        # As in Home Assistant, a reading that has not changed waits for the next tick.
        if watts != last or every >= TICK_SECONDS or second % TICK_SECONDS == 0:
            now, last = trace.start + timedelta(seconds=second), watts
            step = device.step(
                state, DeviceReading(device.has_switch or None, watts / 1000, now), ControlContext(now, UTC)
            )
            state, starts = step.state, starts + step.notices.count(Notice.STARTED)
    return device.history(state), starts


def energy_errors(device: Learner[Any], traces: Sequence[Trace], every: int, phase: int) -> list[float | None]:
    """Return each single run's relative error in energy; None if it was not found as exactly one cycle."""
    errors = []
    for trace in (each for each in traces if each.is_single):
        history, starts = play(device, None, trace, every, phase)
        errors.append(abs(history.runs[0].kwh / trace.kwh - 1) if starts == len(history.runs) == 1 else None)
    return errors


def share_right(errors: Sequence[float | None]) -> float:
    """Return the share of runs that are one cycle with the right energy."""
    return fmean(error is not None and error <= TOLERANCE for error in errors)


def next_runs(traces: Iterable[Trace]) -> Iterator[tuple[RunHistory, Trace]]:
    """Pair each single run with what the same machine's earlier recordings have taught, double loads included."""
    for _, own in groupby(traces, lambda trace: trace.machine):
        history = None
        for trace in own:
            if history and trace.is_single:
                yield history, trace
            history, _ = play(PROGRAMME, history, trace, 30, 0)


def forecast_errors(pairs: Sequence[tuple[RunHistory, Trace]]) -> dict[str, tuple[float, float, int]]:
    """Return, by forecast, the mean absolute error in minutes and in kWh, and the runs that outlast their time."""

    def score(forecasts: Sequence[tuple[Profile, timedelta]]) -> tuple[float, float, int]:
        cases = [(*forecast, trace) for forecast, (_, trace) in zip(forecasts, pairs, strict=True)]
        return (
            fmean(abs(profile.length / MINUTE - trace.minutes) for profile, _, trace in cases),
            fmean(abs(profile.kwh - trace.kwh) for profile, _, trace in cases),
            sum(round(allowed / MINUTE) < trace.minutes for _, allowed, trace in cases),
        )

    return {
        "Learned": score([(history.usual, history.allowed) for history, _ in pairs]),
        "The same as the last run": score([(history.runs[-1], history.runs[-1].length) for history, _ in pairs]),
        "The form's default": score([(history.typed, history.typed.length) for history, _ in pairs]),
    }


def main(folder: Path) -> int:
    """Print two Markdown tables, and return how often a programme appliance misses the target."""
    traces, misses = read_traces(folder), 0
    print("| Kind | Readings | Trials | One cycle | And energy within 5% | Worst phase | Mean error | Largest error |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for kind, device in (("Programme", PROGRAMME), ("Watched", WATCHED)):
        for every in (1, 30):
            phases = [energy_errors(device, traces, every, phase) for phase in range(every)]
            errors = [error for each in phases for error in each]
            found = [error for error in errors if error is not None]
            shares = len(found) / len(errors), share_right(errors), min(map(share_right, phases))
            cells = " | ".join(f"{each:.1%}" for each in (*shares, fmean(found), max(found)))
            print(f"| {kind} | {every} s | {len(errors)} | {cells} |", flush=True)
            misses += device is PROGRAMME and share_right(errors) < TARGET
    pairs = list(next_runs(traces))
    print(f"\n| Forecast of {len(pairs)} runs | Error in minutes | Error in kWh | Runs longer than the time left |")
    print("| --- | ---: | ---: | ---: |")
    for name, (minutes, kwh, late) in forecast_errors(pairs).items():
        print(f"| {name} | {minutes:.1f} | {kwh:.3f} | {late} |")
    return misses


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])) if len(sys.argv) == 2 else __doc__)
