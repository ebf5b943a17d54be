"""Nothing unexpected is logged."""

import logging
import re

from .base import Watcher

EXPECTED = re.compile(
    "We found a custom integration peakless"
    "|Error fetching 127.0.0.1 data"
    "|Referenced entities .* are missing or not currently available"
    "|(The .* actions? of|Releasing) .* failed: unavailable"
)


class Log(Watcher, logging.Handler):
    def __init__(self, world):
        Watcher.__init__(self, world)
        logging.Handler.__init__(self, logging.WARNING)
        logging.getLogger().addHandler(self)

    def emit(self, record):
        # What a server says after it has lost its power is only of the clearing up.
        if self.hardware.is_connected:
            is_expected = not record.exc_info and EXPECTED.match(record.getMessage())
            self.check("log: warnings and errors", is_expected, f"{record.name}: {self.format(record)}")
