"""Starts Home Assistant as the demo does, or the hub, on a clock that is ahead by the seconds in the file `clock`."""

import runpy
import sys
import threading
import time
from pathlib import Path

import time_machine

CHECKOUT = Path(__file__).parents[2]
REAL_TIME_AT_ZERO = time.time() - time.monotonic()


def shifted_now():
    return REAL_TIME_AT_ZERO + time.monotonic() + float(Path("clock").read_text())


def follow(traveller):
    while True:
        time.sleep(0.1)
        if abs(shifted_now() - time.time()) > 0.5:
            traveller.move_to(shifted_now())


if __name__ == "__main__":
    traveller = time_machine.travel(shifted_now()).start()
    threading.Thread(target=follow, args=(traveller,), daemon=True).start()
    if sys.argv[1] == "hub":
        sys.path.insert(0, str(CHECKOUT))
        runpy.run_module("peakless", run_name="__main__")
    else:
        sys.exit(runpy.run_path(CHECKOUT / "peakless" / "demo" / "launcher.py")["launch"]())
