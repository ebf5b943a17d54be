"""Writing values as JSON. pydantic is not used, since it would write UTC as Z where every format has +00:00."""

import dataclasses
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from enum import Enum
from types import NoneType
from typing import Any

_AS_THEY_ARE = frozenset({NoneType, bool, int, float, str})


def to_json(value: object, *, with_defaults: bool = False) -> Any:
    """Return a value as JSON, by its type at run time. Fields that have their default are left out, unless asked for.

    Times are ISO 8601, lengths of time are seconds, and decimals are text.
    """
    if type(value) in _AS_THEY_ARE:
        return value
    if dataclasses.is_dataclass(value):
        data = {}
        for field in dataclasses.fields(value):
            item = getattr(value, field.name)
            if with_defaults or item != field.default:
                data[field.name] = to_json(item, with_defaults=with_defaults)
        return data
    match value:
        case Mapping():
            return {key: to_json(item, with_defaults=with_defaults) for key, item in value.items()}
        case tuple():
            return [to_json(item, with_defaults=with_defaults) for item in value]
        case date() | time():
            return value.isoformat()
        case timedelta():
            return value.total_seconds()
        case Decimal():
            return str(value)
        case Enum():
            return value.value
    return value
