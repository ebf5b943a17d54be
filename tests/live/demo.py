"""The demo, started as a newcomer starts it, in a time zone in which it is evening."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime

from peakless.release import CHECKOUT

PORT = 8125
LOCAL_HOUR = 19
"""Prices are at their peak then, so that the dishwasher and the car wait for the night."""


@dataclass
class Demo:
    url: str
    username: str
    password: str
    zone: str


@contextmanager
def running_demo(folder, *, empty=False):
    """Yield the demo once it is under way. On leaving, assert that it ends well and cleans up."""
    options, under_way = ([], "Washer plug on")
    if empty:
        options, under_way = (["--empty"], "Press Ctrl+C")
    zone = f"Etc/GMT{(datetime.now(UTC).hour - LOCAL_HOUR + 12) % 24 - 12:+d}"
    output = folder / "output.txt"
    with output.open("w") as file:
        process = subprocess.Popen(
            [sys.executable, "-u", "-m", "peakless", "demo", "--port", str(PORT), *options],
            cwd=CHECKOUT,
            env={**os.environ, "TMPDIR": str(folder), "TZ": zone},
            stdout=file,
        )
    try:
        while under_way not in (printed := output.read_text()):
            assert process.poll() is None, printed
            time.sleep(0.5)
        yield Demo(*(re.search(rf"{word} +(\S+)", printed)[1] for word in ("Open", "Username", "Password")), zone)
    finally:
        process.send_signal(signal.SIGTERM)
        process.wait()
    assert (process.returncode, list(folder.glob("peakless-demo-*"))) == (0, [])
