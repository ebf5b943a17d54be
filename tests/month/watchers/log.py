"""Nothing unexpected is logged."""

import logging
import re

from ..clock import DAY
from ..faults import CLOCK
from .base import Watcher

EXPECTED = re.compile(
    "We found a custom integration peakless"
    "|zlib_ng and isal are not available"
    "|Error fetching 127.0.0.1 data"
    "|Referenced entities .* are missing or not currently available"
    "|(The .* actions? of|Releasing) .* failed: unavailable"
)
MISTIMED = re.compile("The community's hub has refused something: .*(hub's clock|outside this home's membership)")
"""Of a reading that was taken by a wrong clock, and may have had to wait for the hub."""


class Log(Watcher, logging.Handler):
    def __init__(self, world):
        Watcher.__init__(self, world)
        logging.Handler.__init__(self, logging.WARNING)
        logging.getLogger().addHandler(self)

    def emit(self, record):
        # What a server says after it has lost its power is only of the clearing up.
        if self.hardware.is_connected:
            text, was_wrong = record.getMessage(), self.faults.any(CLOCK, within=2 * DAY)
            is_expected = not record.exc_info and (EXPECTED.match(text) or (was_wrong and MISTIMED.match(text)))
            self.check("log: warnings and errors", is_expected, f"{record.name}: {self.format(record)}")
