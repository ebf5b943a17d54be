"""The control layer's frozen dataclasses to JSON and back, by their type hints."""

from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from pydantic_core import CoreSchema, core_schema

from ..solver_core.market.wire import LARGEST
from ..solver_core.model import Span
from ..solver_core.model.validation import AWARE_TIME, STRING, Reader, call, expect, require
from ..solver_core.model.writing import to_json

YEARS = range(1800, 2400)
"""A clock that starts in 1970 moves the times before that moment to still earlier ones."""
LONGEST = timedelta(days=366 * len(YEARS))


def encode(value: object) -> Any:
    """Return a value as JSON, with all of its fields."""
    return to_json(value, with_defaults=True)


def decode(kind: Any, data: Any) -> Any:
    """Rebuild a value, or raise TypeError or ValueError. Missing fields get their default; unknown ones are skipped.

    Nothing passes for another type, and no number or time is beyond all reason.
    """
    return _READER.read(kind, data)


def checked[T](kind: type[T], data: object) -> T:
    """Return a JSON value if it is of a type, or raise TypeError."""
    if not isinstance(data, kind):
        raise TypeError(f"{data!r:.50} is no {kind.__name__}")
    return data


def _number(largest: float, *conversions: CoreSchema) -> CoreSchema:
    number = core_schema.float_schema(strict=True, ge=-largest, le=largest, allow_inf_nan=False)
    return expect(f"a number within {largest:g}", number, *conversions)


_IN_YEARS = require(lambda day: day.year in YEARS)
_IS_DECIMAL = require(lambda text: abs(float(text)) <= LARGEST)
_READER = Reader(
    str=lambda _: expect("text", STRING),
    int=lambda _: _number(LARGEST, call(int)),
    float=lambda _: _number(LARGEST),
    timedelta=lambda _: _number(LONGEST.total_seconds(), call(lambda seconds: timedelta(seconds=seconds))),
    decimal=lambda _: expect("a decimal in quotes", STRING, _IS_DECIMAL, call(Decimal)),
    time=lambda _: expect("a time of day", STRING, call(time.fromisoformat)),
    date=lambda _: expect("a likely date", STRING, call(date.fromisoformat), _IN_YEARS),
    datetime=lambda _: expect("a likely time with an offset", AWARE_TIME, _IN_YEARS),
)
# On its first use pydantic imports modules and searches the disk for plug-ins. Imports run off the event loop.
decode(Span, {"start": "2000-01-01T00:00Z", "end": "2000-01-01T00:00Z"})
