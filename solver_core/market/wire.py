"""Messages to JSON and back, by their type hints. Neither side trusts the other, so reading is strict."""

import dataclasses
import json
import re
from collections.abc import Callable, Hashable, Iterable
from datetime import UTC, datetime
from decimal import Decimal
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin, get_type_hints

from ..model.fields import YEARS, ScenarioError, quote, without_repeats

T = TypeVar("T")

Signed = Annotated[int, "may be negative"]
LARGEST = 10**15
LONGEST_TEXT = 300
_DECIMAL = re.compile(r"-?[0-9]{1,18}(\.[0-9]{1,9})?")


class WireError(ValueError):
    """A message that cannot be read. It names the field and the cause."""


class UnknownTypeError(WireError):
    """A message that a later version may know."""


def write(message: object) -> str:
    """Return a message as JSON, with its class as `type`. Money is text, so that it stays exact."""
    data = {"type": type(message).__name__.lower(), **_plain(message)}
    return json.dumps(data, separators=(",", ":"), default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return value.isoformat()
    return {name: getattr(value, name) for name in value.__dataclass_fields__}


def read(text: str | bytes, kinds: Iterable[type[T]]) -> T:
    """Return the message in a text, which must be of one of these classes. Unknown fields are skipped."""
    try:
        data = json.loads(text, object_pairs_hook=without_repeats)
    except ScenarioError as error:
        raise WireError(str(error)) from None
    except (ValueError, RecursionError):
        raise WireError("the message is not JSON") from None
    if not isinstance(data, dict):
        raise WireError(f"the message must be an object, not {quote(data)}")
    for kind in kinds:
        if data.get("type") == kind.__name__.lower():
            message: T = _reader(cast(Hashable, kind))(data, data["type"])
            return message
    raise UnknownTypeError(f"type: {quote(data.get('type'))} is not known")


Reader = Callable[[Any, str], Any]
"""Takes a JSON value, and its path for an error."""


@cache
def _reader(kind: Any) -> Reader:
    if kind in _SCALARS:
        return _scalar(*_SCALARS[kind])
    if get_origin(kind) is UnionType:
        (inner,) = (_reader(each) for each in get_args(kind) if each is not NoneType)
        return lambda value, path: None if value is None else inner(value, path)
    if get_origin(kind) is tuple:
        item, items = _reader(get_args(kind)[0]), _scalar("a list", lambda value: _if(type(value) is list, value))
        return lambda value, path: tuple([item(each, path) for each in items(value, path)])
    if issubclass(kind, Enum):
        return _scalar(f"one of {', '.join(kind)}", lambda value: kind(_if(type(value) is str, value)))
    return _record(kind)


def _record(kind: Any) -> Reader:
    readers = {name: _reader(hint) for name, hint in get_type_hints(kind, include_extras=True).items()}
    missing = dataclasses.MISSING
    required = [each.name for each in dataclasses.fields(kind) if each.default is each.default_factory is missing]

    def read_record(data: Any, path: str) -> Any:
        if not isinstance(data, dict):
            raise WireError(f"{path}: must be an object, not {quote(data)}")
        for name in required:
            if name not in data:
                raise WireError(f"{path}.{name}: is required")
        values = {name: reader(data[name], f"{path}.{name}") for name, reader in readers.items() if name in data}
        try:
            return kind(**values)
        except ValueError as error:
            raise WireError(f"{path}: {error}") from None

    return read_record


def _scalar(wanted: str, convert: Callable[[Any], Any]) -> Reader:
    def read_scalar(value: Any, path: str) -> Any:
        try:
            return convert(value)
        except (TypeError, ValueError):
            raise WireError(f"{path}: must be {wanted}, not {quote(value)}") from None

    return read_scalar


def _if(is_right: object, value: T) -> T:
    if not is_right:
        raise ValueError
    return value


def _time(value: str) -> datetime:
    moment = datetime.fromisoformat(value)
    utc = _if(moment.tzinfo and moment.year in YEARS, moment).astimezone(UTC)
    return _if(utc.year in YEARS, utc)


_SCALARS: dict[Any, tuple[str, Callable[[Any], Any]]] = {
    int: ("a whole number, 0 or more", lambda value: _if(type(value) is int and 0 <= value <= LARGEST, value)),
    Signed: ("a whole number", lambda value: _if(type(value) is int and abs(value) <= LARGEST, value)),
    float: ("a number, 0 or more", lambda value: _if(type(value) in (int, float) and 0 <= value <= LARGEST, value)),
    bool: ("true or false", lambda value: _if(type(value) is bool, value)),
    str: ("a short text", lambda value: _if(str.isprintable(value) and len(value) <= LONGEST_TEXT, value)),
    Decimal: ('a decimal in quotes, such as "0.12"', lambda value: Decimal(_if(_DECIMAL.fullmatch(value), value))),
    datetime: ("an ISO 8601 time with an offset", _time),
}
