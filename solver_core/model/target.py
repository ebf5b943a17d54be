"""A level that a battery or a tank should have by a time."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from .fields import Entries, NonNegative

MAX_TARGETS = 100


@dataclass(frozen=True)
class Target:
    """At least `kwh` at the last slot edge that is not after `at`."""

    at: datetime
    kwh: NonNegative


Targets = Annotated[tuple[Target, ...], Entries(MAX_TARGETS)]
