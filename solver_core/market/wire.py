"""Messages to JSON and back, by their type hints. Neither side trusts the other, so reading is strict."""

import json
from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, TypeVar, cast

from pydantic_core import CoreSchema, core_schema

from ..model.errors import ScenarioError, quote, without_repeats
from ..model.fields import YEARS
from ..model.validation import AWARE_TIME, STRING, Reader, bound_of, call, expect, require
from .amounts import SIGNED

T = TypeVar("T")

LARGEST = 10**15
LONGEST_TEXT = 300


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
            try:
                return cast(T, _READER.read(kind, data))
            except ScenarioError as error:
                raise WireError(str(error.inside(data["type"]))) from None
    raise UnknownTypeError(f"type: {quote(data.get('type'))} is not known")


def _whole_number(schema: Any) -> CoreSchema:
    if bound_of(schema) is SIGNED:
        return expect("a whole number", core_schema.int_schema(strict=True, ge=-LARGEST, le=LARGEST))
    return expect("a whole number, 0 or more", core_schema.int_schema(strict=True, ge=0, le=LARGEST))


_NUMBER = core_schema.float_schema(strict=True, ge=0, le=LARGEST, allow_inf_nan=False)
_SHORT_TEXT = core_schema.str_schema(strict=True, max_length=LONGEST_TEXT)
_DIGITS = core_schema.str_schema(strict=True, pattern=r"^-?[0-9]{1,18}(\.[0-9]{1,9})?$")
_IN_YEARS = require(lambda time: time.year in YEARS)
_TO_UTC = call(lambda time: time.astimezone(UTC))
_READER = Reader(
    int=_whole_number,
    float=lambda _: expect("a number, 0 or more", _NUMBER),
    str=lambda _: expect("a short text", _SHORT_TEXT, require(str.isprintable)),
    decimal=lambda _: expect('a decimal in quotes, such as "0.12"', _DIGITS, call(Decimal)),
    datetime=lambda _: expect("an ISO 8601 time with an offset", AWARE_TIME, _IN_YEARS, _TO_UTC, _IN_YEARS),
    enum=lambda schema: expect(f"one of {', '.join(schema['members'])}", STRING, call(schema["cls"])),
)
