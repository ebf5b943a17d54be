"""What Peakless costs the Home Assistant that it runs in: slips of the event loop, and memory.

    nice -n -10 unshare --net .venv/live/bin/python -m benchmarks.host [LOADS]

`scripts/test tests/live/test_client.py` makes that environment. The exit code is 1 if a target is missed.
Full garbage collections do not count towards that: the first row shows how long one takes without Peakless.
"""

import asyncio
import sys
import tempfile
from collections.abc import Awaitable
from pathlib import Path

from .live.home import MOST_SLIP_SECONDS, Measured, busy_home
from .live.loopback import enter_loopback

MOST_MEGABYTES = 100
PORT, LOADS, SOLVE_SECONDS = 8123, 20, 10


async def run(folder: Path, loads: int) -> bool:
    """Print a row for each step, and return whether the targets are met."""
    rows: list[Measured] = []

    async def step(name: str, work: Awaitable[object]) -> Measured:
        rows.append(it := await home.measure(work))
        milliseconds = " | ".join(f"{1000 * each:.0f}" for each in (it.slip, it.net_slip, it.own_slip))
        print(f"| {name} | {it.seconds:.1f} | {it.collections} | {milliseconds} | {it.megabytes:.0f} |", flush=True)
        return it

    async with busy_home(folder, PORT) as home:
        await home.measure(home.record_history())
        print("| Step | Seconds | Full collections | Worst slip (ms) | Without those | And without others' load | MB |")
        print("| --- " * 7 + "|")
        await step("Without Peakless, a full collection", home.collect_garbage())
        before = await step("Without Peakless", asyncio.sleep(5))
        await step("Set-up, with the import of scipy", home.install())
        await step("Adding every kind of device", home.furnish("exact", 5))
        after = await step("Plan after plan", home.plan(SOLVE_SECONDS))
        await step(f"{loads} more loads, from full files", home.overload(loads, "fast", SOLVE_SECONDS))
        await step("`fast`, plan after plan", home.plan(SOLVE_SECONDS))
        await step("A day-ahead round", home.hold_round())
        await step("Changing to `exact`", home.choose("exact", SOLVE_SECONDS))
        await step("One `exact` plan", home.plan())
    added = after.megabytes - before.megabytes
    there = ", ".join(name for name in ("numpy", "scipy") if name in before.packages) or "neither numpy nor scipy"
    print(f"\nWith every kind of device, Peakless adds {added:.0f} MB. Home Assistant had loaded {there}.")
    print(*home.complaints() or ["The log has no warning of a blocking call, and none about Peakless."], sep="\n")
    return added < MOST_MEGABYTES and max(row.net_slip for row in rows) < MOST_SLIP_SECONDS and not home.complaints()


if __name__ == "__main__":
    if not enter_loopback():
        sys.exit("This needs a network namespace of its own; run it with `unshare --net`.")
    with tempfile.TemporaryDirectory() as name:
        sys.exit(not asyncio.run(run(Path(name), int(sys.argv[1]) if sys.argv[1:] else LOADS)))
