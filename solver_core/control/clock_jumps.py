"""Going on after the clock has been set. Most times in a state only measure how long ago something was."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import datetime, timedelta
from types import MappingProxyType
from typing import Any, TypeVar, cast

from .context import BLIND

ON_THE_CALENDAR = MappingProxyType({"on_the_calendar": True})
"""Marks a field that holds a time of day on a date, such as a deadline."""

T = TypeVar("T")


def shifted(state: T, jump: timedelta) -> T:
    """Move a state's times along with the clock. Those on the calendar stay, and so do histories, which are tuples."""
    value: Any = state
    if isinstance(value, datetime):
        value += jump
    elif isinstance(value, Mapping):
        value = {key: shifted(each, jump) for key, each in value.items()}
    elif is_dataclass(value) and not isinstance(value, type):
        moving = (each.name for each in fields(value) if each.metadata != ON_THE_CALENDAR)
        value = replace(value, **{name: shifted(getattr(value, name), jump) for name in moving})
    return cast(T, value)


def out_of_sight(seen_at: datetime | None, now: datetime) -> datetime | None:
    """Move the time at which something was last seen so far back that anything may have happened since."""
    if seen_at is None:
        return None
    return min(seen_at, now - BLIND - timedelta(seconds=1))
