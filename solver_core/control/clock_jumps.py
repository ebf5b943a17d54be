"""Keeps the states right when the system clock is set. Most times in them only measure how long ago something was."""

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
    """Shift a state's times by the clock's jump, so that elapsed durations stay the same.

    Fields that are marked `ON_THE_CALENDAR` are left alone, and so are tuples, which hold histories.
    """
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
    """Backdate the time of a last reading beyond `BLIND`, so that the time since then counts as unobserved."""
    if seen_at is None:
        return None
    return min(seen_at, now - BLIND - timedelta(seconds=1))
