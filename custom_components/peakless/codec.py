"""The control layer's frozen dataclasses to JSON and back, by their type hints."""

import dataclasses
from datetime import datetime, time, timedelta
from enum import Enum
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints


def encode(value: object) -> Any:
    """Return a value as JSON. Times are ISO 8601, and lengths of time are seconds."""
    if dataclasses.is_dataclass(value):
        return {field.name: encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
    match value:
        case tuple():
            return [encode(item) for item in value]
        case datetime() | time():
            return value.isoformat()
        case timedelta():
            return value.total_seconds()
        case Enum():
            return value.value
    return value


def decode(kind: Any, data: Any) -> Any:
    """Rebuild a value, or raise TypeError or ValueError. Missing fields get their default; unknown ones are skipped."""
    if isinstance(kind, UnionType):
        (inner,) = set(get_args(kind)) - {NoneType}
        return None if data is None else decode(inner, data)
    if get_origin(kind) is tuple:
        return tuple(decode(get_args(kind)[0], item) for item in data)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = get_type_hints(kind)
        return kind(**{name: decode(hints[name], item) for name, item in dict(data).items() if name in hints})
    if hasattr(kind, "fromisoformat"):
        return kind.fromisoformat(data)
    return timedelta(seconds=data) if kind is timedelta else kind(data)
