import math
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from solver_core.model import HOUR
from solver_core.model.clock import SLOT

BERLIN = ZoneInfo("Europe/Berlin")
START = datetime(2026, 1, 15, tzinfo=UTC)
SPRING, AUTUMN = datetime(2026, 3, 29, 1, tzinfo=UTC), datetime(2025, 10, 26, 1, tzinfo=UTC)


def quarters(values, start=START, each=1):
    """Return values by slot, each for some slots. None is a gap."""
    spread = [value for value in values for _ in range(each)]
    return {start + n * SLOT: value for n, value in enumerate(spread) if value is not None}


def hours(values, start=START):
    return quarters(values, start, each=4)


def table(heading, cells, start=START, step=HOUR):
    return [heading, *(f"{start + n * step:%Y-%m-%dT%H:%MZ},{cell}" for n, cell in enumerate(cells))]


def sun(hour, noon=12):
    """Return the power of panels that produce for twelve hours around a noon."""
    return max(round(4 * math.cos((hour - noon) / 24 * math.tau), 3), 0.0)
