"""What a household asks of a device over the weeks, for a community that designs its tariff."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from ....community.pooling import Group


class PastRequest(NamedTuple):
    """A request that was made once, or that is made every day. Without a deadline, it cannot wait."""

    at: datetime
    deadline: datetime | None
    kwh: float
    run_hours: float


class PastRequests(NamedTuple):
    """One device's requests."""

    group: Group
    requests: Sequence[PastRequest]
    remembered: timedelta | None = None
    """How far back they were noted. None if they are those of any one day."""
