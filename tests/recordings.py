"""The recorded appliance cycles in the real data."""

import csv
from datetime import datetime
from itertools import pairwise


def phases(path, *, from_first_draw=False):
    """Return a recording as (seconds, watts)."""
    with path.open(encoding="utf-8") as file:
        rows = [(datetime.fromisoformat(row["time_utc"]), float(row["power_1s_w"])) for row in csv.DictReader(file)]
    if from_first_draw:
        rows = rows[next(index for index, (_, watts) in enumerate(rows) if watts > 20) :]
    return [((end - start).total_seconds(), watts) for (start, watts), (end, _) in pairwise(rows) if end > start]


def single_runs(real_data):
    """Return the index rows of the recordings that hold one run."""
    with (real_data / "data" / "appliances" / "index.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["note"] != "looks_like_two_runs"]
