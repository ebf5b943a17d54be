"""The control layer's frozen dataclasses to JSON and back, by their type hints."""

import dataclasses
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from functools import cache
from types import NoneType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

from ..solver_core.market.wire import LARGEST

YEARS = range(1800, 2400)
"""A clock that starts in 1970 moves the times before that moment to still earlier ones."""
LONGEST = timedelta(days=366 * len(YEARS))
_AS_THEY_ARE = frozenset({NoneType, bool, int, float, str})
_hints_of = cache(get_type_hints)


def encode(value: object) -> Any:
    """Return a value as JSON. Times are ISO 8601, lengths of time are seconds, and decimals are text."""
    if type(value) in _AS_THEY_ARE:
        return value
    if dataclasses.is_dataclass(value):
        return {field.name: encode(getattr(value, field.name)) for field in dataclasses.fields(value)}
    match value:
        case Mapping():
            return {key: encode(item) for key, item in value.items()}
        case tuple():
            return [encode(item) for item in value]
        case date() | time():
            return value.isoformat()
        case timedelta():
            return value.total_seconds()
        case Decimal():
            return str(value)
        case Enum():
            return value.value
    return value


def decode(kind: Any, data: Any, argument: Any = None) -> Any:
    """Rebuild a value, or raise TypeError or ValueError. Missing fields get their default; unknown ones are skipped.

    Nothing passes for another type, and no number or time is beyond all reason.
    `argument` is what a generic dataclass's type variable stands for.
    """
    origin = get_origin(kind)
    if isinstance(kind, TypeVar):
        return decode(argument, data)
    if origin is Union:
        (inner,) = set(get_args(kind)) - {NoneType}
        return None if data is None else decode(inner, data, argument)
    if origin is tuple:
        return tuple(decode(get_args(kind)[0], item, argument) for item in checked(list, data))
    if origin is Mapping:
        return {key: decode(get_args(kind)[1], item) for key, item in checked(dict, data).items()}
    if origin is not None:
        return decode(origin, data, *get_args(kind))
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints, fields = _hints_of(kind), checked(dict, data)
        return kind(**{name: decode(hints[name], item, argument) for name, item in fields.items() if name in hints})
    return _scalar(kind, data)


def checked[T](kind: type[T], data: object) -> T:
    """Return a JSON value if it is of a type, or raise TypeError."""
    if not isinstance(data, kind):
        raise TypeError(f"{data!r:.50} is no {kind.__name__}")
    return data


def _scalar(kind: Any, data: Any) -> Any:
    if kind in (bool, str):
        return checked(kind, data)
    if kind in (int, float):
        return kind(_number(data))
    if kind is timedelta:
        return timedelta(seconds=_number(data, LONGEST.total_seconds()))
    if kind is Decimal:
        _number(float(checked(str, data)))
        return Decimal(data)
    if issubclass(kind, Enum):
        return kind(data)
    value = kind.fromisoformat(data)
    if isinstance(value, date) and value.year not in YEARS:
        raise ValueError(f"{data} is out of range")
    if isinstance(value, datetime) and value.tzinfo is None:
        raise ValueError(f"{data} has no time zone")
    return value


def _number(data: Any, largest: float = LARGEST) -> Any:
    if type(data) not in (int, float) or not abs(data) <= largest:
        raise ValueError(f"{data!r:.50} is no number within {largest:g}")
    return data
