"""A Home Assistant from the release zip, on a clock that the test shifts."""

import re
import time
from pathlib import Path
from zoneinfo import ZoneInfo

from peakless.demo.instance import Instance
from peakless.release import build_zip

BERLIN = ZoneInfo("Europe/Berlin")
LAUNCHER = Path(__file__).with_name("shifted_launcher.py")


class Clock:
    """The time that the plug and Home Assistant share."""

    def __init__(self, folder):
        self._file, self._ahead = folder / "clock", 0.0

    def __call__(self):
        return time.time() + self._ahead

    def move_to(self, timestamp):
        self._ahead = timestamp - time.time()
        self._file.with_suffix(".new").write_text(str(self._ahead))
        self._file.with_suffix(".new").replace(self._file)


def shifted_instance(tmp_path, port, now, config):
    (folder := tmp_path / "config").mkdir()
    instance, clock = Instance(folder, port, LAUNCHER), Clock(folder)
    instance.prepare(build_zip(tmp_path / "peakless.zip"), BERLIN.key, config)
    clock.move_to(now.timestamp())
    return instance, clock


def complaints(instance):
    """The warnings and errors about Peakless in its log."""
    lines = re.findall(r"(?:WARNING|ERROR).*peakless.*", instance.log.read_text())
    return [line for line in lines if "has not been tested by Home Assistant" not in line]
