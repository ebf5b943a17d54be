"""A level that a battery or a tank should have by a time."""

from dataclasses import dataclass
from datetime import datetime

from .fields import Fields, keys_of

MAX_TARGETS = 100


@dataclass(frozen=True)
class Target:
    """At least `kwh` at the last slot edge that is not after `at`."""

    at: datetime
    kwh: float

    @classmethod
    def read_all(cls, fields: Fields) -> tuple["Target", ...]:
        """Read an object's `targets`."""
        targets = []
        for target in fields.children("targets", MAX_TARGETS):
            target.allow(keys_of(cls))
            targets.append(cls(target.time("at"), target.number("kwh", low=0)))
        return tuple(targets)
