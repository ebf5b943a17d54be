"""Reading a home's load and solar power from a CSV file."""

import csv
import re
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from solver_core.model import HOUR
from solver_core.model.clock import SLOT

from .history import HomeHistory
from .night import night_slots
from .text import FileError, read_text


def read_home_history(
    path: Path,
    *,
    zone: ZoneInfo | None = None,
    load: str | None = None,
    pv: str | None = None,
    pv_forecast: str | None = None,
    unit: str | None = None,
    pv_kwp: float | None = None,
) -> HomeHistory:
    """Return the home in a file of even rows that begin with their start in UTC."""
    heading, *rows = csv.reader(read_text(path).splitlines())
    starts = [datetime.fromisoformat(row[0]) for row in rows]
    step = starts[1] - starts[0]
    slots = [start + n * SLOT for start in starts for n in range(step // SLOT)]
    notes = []

    def series(role: str, wanted: str | None, pattern: str) -> dict[datetime, float]:
        names = [name for name in heading if (name == wanted if wanted else re.search(pattern, name))]
        if len(names) > 1:
            raise FileError(path, "heading", f"has several columns for {role}; choose one with --{role}-column")
        if not names:
            return {}
        name, index = names[0], heading.index(names[0])
        scale = HOUR / step if name.endswith("kwh") else 0.001 * ((pv_kwp or 1) if "kwp" in name else 1)
        notes.append(f'Column "{name}" is taken as {role}.')
        return {
            start + n * SLOT: max(float(row[index]), 0) * scale
            for start, row in zip(starts, rows, strict=True)
            if row[index]
            for n in range(step // SLOT)
        }

    load_kw, pv_kw = series("load", load, "load"), series("pv", pv, "pv(?!_forecast)")
    forecast = series("pv-forecast", pv_forecast, "forecast")
    night = dict.fromkeys(night_slots(pv_kw, slots), 0.0)
    return HomeHistory(load_kw, night | pv_kw, night | forecast if forecast else {}, tuple(notes))
