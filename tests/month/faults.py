"""What has been done to the home, and when. It is all that the watchers accept as an excuse."""

from collections import Counter, deque
from contextlib import contextmanager

from .clock import NO_TIME

SERVER, CLOCK, HUB, PRICES, OBSERVE_ONLY = "server", "clock", "hub", "prices", "observe only"
REMEMBERED = 25


def control(device):
    """Its commands do not arrive."""
    return f"{device} control"


def by_hand(device):
    """A person has taken it over."""
    return f"{device} by hand"


def released(device):
    """It is in manual mode."""
    return f"{device} released"


def lie(sensor):
    """It shows a wrong value that could be true."""
    return f"{sensor} lies"


def nonsense(sensor):
    """It shows what cannot be true, or nothing."""
    return f"{sensor} shows nonsense"


class Faults:
    def __init__(self, clock):
        self.recent = deque(maxlen=REMEMBERED)
        self._clock, self._active, self._ended = clock, Counter(), {}

    def note(self, text):
        error = f" (clock {self._clock.error.total_seconds() / 60:+.0f} min)" if self._clock.error else ""
        self.recent.append(f"{self._clock.local:%m-%d %H:%M:%S}{error} {text}")

    def begin(self, subject):
        self._active[subject] += 1

    def end(self, subject):
        self._active[subject] -= 1
        self._ended[subject] = self._clock.now

    @contextmanager
    def of(self, subject, text):
        self.note(text)
        self.begin(subject)
        yield
        self.end(subject)
        self.note(f"over: {text}")

    def any(self, *subjects, within=NO_TIME):
        """Tell whether one of some faults is there, or has only just ended."""
        since = self._clock.now - within
        return any(self._active[each] or self._ended.get(each, since) > since for each in subjects)
