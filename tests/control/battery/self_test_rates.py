"""Measures how often a battery's test is right: `python -m tests.control.battery.self_test_rates [homes]`."""

import sys
from collections import Counter
from statistics import median

from solver_core.control.devices.battery.self_test.result import ModeVerdict
from solver_core.model import MINUTE, BatteryMode

from .bench import random_bench

CASES = {
    "Meter, quick": {"has_meter": True, "answers_after": 0, "sensor_period": 5},
    "Meter, late": {"has_meter": True, "answers_after": 90, "sensor_period": 300},
    "No meter, quick": {"has_meter": False, "answers_after": 0, "sensor_period": 5},
    "No meter, late": {"has_meter": False, "answers_after": 90, "sensor_period": 300},
    "Sensor reversed": {"sensor_sign": -1, "ignores": ()},
    "Actions swapped": {"swaps_actions": True, "ignores": ()},
}


def measure(homes, fixed):
    """Count the verdicts on the modes that were ordered, by whether they really work."""
    verdicts, signs, minutes, writes = Counter(), Counter(), [], []
    for seed in range(homes):
        bench = random_bench(seed, **fixed)
        minutes.append(bench.test() / MINUTE)
        writes.append(len(bench.orders))
        signs[bench.result.sign.value] += 1
        for mode in set(bench.modes):
            is_broken = mode in bench.ignores or (bench.swaps_actions and mode.is_forced)
            if mode is not BatteryMode.AUTO or bench.result.of(mode).verdict is ModeVerdict.FAILED:
                verdicts["broken" if is_broken else "works", bench.result.of(mode).verdict.value] += 1
    return (
        f"{dict(sorted(verdicts.items()))}\n  sign {dict(signs)}\n"
        f"  minutes {median(minutes):.0f}, at most {max(minutes):.0f}; writes {median(writes)}, at most {max(writes)}"
    )


if __name__ == "__main__":
    for name, case in CASES.items():
        sys.stdout.write(f"{name}: {measure(int(sys.argv[1]) if sys.argv[1:] else 300, case)}\n")
