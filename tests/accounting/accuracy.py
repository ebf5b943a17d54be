"""Prints how far the ledger's saving is from the difference of two simulated homes.

Usage: python -m tests.accounting.accuracy
"""

import sys

from .homes import Story, compared

DAYS, SEEDS = 10, range(4)
BATTERIES = {
    "As typed: 10 kWh, 90% round trip, empty at 5%": ({}, True),
    "77% round trip": ({"efficiency": 0.88}, True),
    "98% round trip": ({"efficiency": 0.99}, True),
    "Empty at 0%": ({"lowest": 0}, True),
    "Empty at 12%": ({"lowest": 12}, True),
    "8.5 kWh": ({"capacity_kwh": 8.5}, True),
    "11.5 kWh": ({"capacity_kwh": 11.5}, True),
    "As typed, without a power sensor": ({}, False),
    "77% round trip, without a power sensor": ({"efficiency": 0.88}, False),
}

if __name__ == "__main__":
    for name, (twin, has_meter) in BATTERIES.items():
        runs = [
            compared(Story.of(seed, DAYS), DAYS, twin, level_digits=0, has_battery_meter=has_meter) for seed in SEEDS
        ]
        errors = [(total.saving - saving) / DAYS for total, _, saving in runs]
        sys.stdout.write(f"| {name} | {min(errors):+.3f} to {max(errors):+.3f} |\n")
