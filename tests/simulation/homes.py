"""A made-up history, and set-ups for it."""

import random
from datetime import UTC, datetime
from math import cos, pi, sin

from solver_core.model import Span
from solver_core.model.clock import DAY, SLOT
from solver_core.simulation import Part, RecordedHistory, Setup

MONDAY = datetime(2027, 4, 12, tzinfo=UTC)
BATTERY = {"capacity_kwh": 8, "power_kw": 4}
CAR = {"charger_kw": 11, "kwh_per_trip": 12, "leaves": "07:30", "returns": "17:30"}
WASHER = {"name": "Washer", "profile_kw": [2, 0.3, 0.5], "asked_at": "18:00", "finish_by": "07:00", "runs_per_week": 7}


def history_of(days, seed=0):
    """Prices with peaks at 07:00 and 19:00, and a sun that is foretold at a steady 2 kW."""
    dice, slots = random.Random(seed), [MONDAY + n * SLOT for n in range(96 * days)]
    hours = {slot: slot.hour + slot.minute / 60 for slot in slots}
    light = {slot: max(sin(pi * (hours[slot] - 6) / 12), 0) for slot in slots}
    clear = {slot.date(): dice.uniform(1, 3) for slot in slots}
    return RecordedHistory(
        prices={slot: round(0.12 + 0.09 * cos(pi * (hours[slot] - 7) / 6) + dice.gauss(0, 0.005), 5) for slot in slots},
        load_kw={slot: round(dice.uniform(0.4, 1.2), 3) for slot in slots},
        pv_kw={slot: round(clear[slot.date()] * light[slot], 3) for slot in slots},
        pv_forecast_kw={slot: round(2 * light[slot], 3) for slot in slots},
    )


def setup_of(**more):
    return {"time_zone": "UTC", "tariff": {"fee_per_kwh": 0.1, "feed_in_per_kwh": 0.05}} | more


def part_of(history, days, **more):
    return Part(Setup.from_dict(setup_of(**more)), history, Span(MONDAY, MONDAY + days * DAY))
