"""What a field of each type may hold in the JSON that people write."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from pydantic_core import CoreSchema, SchemaValidator, core_schema

from .document_keys import given_in, keys_of
from .errors import one_of, quote
from .fields import YEARS, Between, EachSlot
from .validation import Reader, bound_of, call, expect

NEGLIGIBLE = 1e-100
"""A number that is smaller counts as 0, since its products would."""
_AS_WRITTEN = core_schema.union_schema([core_schema.float_schema(strict=True), core_schema.int_schema(strict=True)])
_NUMBER = expect("a number", _AS_WRITTEN)
_TO_ZERO = call(lambda number: number if abs(number) > NEGLIGIBLE else 0.0)
_TEXT = expect("text of 1 to 200 characters", core_schema.str_schema(strict=True, max_length=200, pattern=r"\S"))


def _number(schema: Any) -> CoreSchema:
    bound = bound_of(schema) or Between()
    in_range = core_schema.float_schema(ge=bound.low, le=bound.high, allow_inf_nan=False)
    return core_schema.chain_schema(
        [_NUMBER, expect(f"between {bound.low:.10g} and {bound.high:.10g}", in_range), _TO_ZERO]
    )


def _whole_number(schema: Any) -> CoreSchema:
    return core_schema.chain_schema([_number(schema), expect("a whole number", core_schema.int_schema())])


def _time(value: object) -> datetime:
    try:
        time = datetime.fromisoformat(str(value).strip() if isinstance(value, str | datetime) else "")
    except ValueError:
        raise ValueError(f"{quote(value)} is not an ISO 8601 time such as 2027-01-15T18:00:00+01:00") from None
    if time.tzinfo is None:
        raise ValueError(f"{quote(value)} has no offset; add Z for UTC, or one such as +01:00")
    if time.year not in YEARS:
        raise ValueError(f"must be in the years {YEARS[0]} to {YEARS[-1]}, not {time.year}")
    return time


def _choice(schema: Any) -> CoreSchema:
    known = [member.value for member in schema["members"]]
    return core_schema.chain_schema([_TEXT, call(lambda word: schema["cls"](one_of(known, word)))])


def _list(schema: Any) -> CoreSchema:
    """Check the length before any entry, and stop at the first bad entry, so that a huge list is refused at once."""
    bound, entries = bound_of(schema), {**schema, "fail_fast": True}

    def sized(values: object) -> object:
        if not isinstance(values, list | tuple):
            raise ValueError(f"must be a list, not {quote(values)}")
        if len(values) > bound.most:
            raise ValueError(f"has {len(values)} entries; the limit is {bound.most}")
        if not values and not bound.may_be_empty:
            raise ValueError("must have at least one value")
        return values

    if isinstance(bound, EachSlot):
        return _series(entries)
    return core_schema.no_info_before_validator_function(sized, entries)


def _series(schema: Any) -> CoreSchema:
    number = SchemaValidator(schema["items_schema"][0])

    def read_series(values: object, read_list: Any, info: Any) -> Any:
        if (slots := info.context.slots) is None:
            return ()
        if not isinstance(values, list | tuple):
            return (number.validate_python(values),) * slots
        if len(values) != slots:
            raise ValueError(f"has {len(values)} values, but {info.context.sized_by} has {slots}")
        return read_list(values)

    return core_schema.with_info_wrap_validator_function(read_series, schema)


def _object(schema: Any) -> CoreSchema:
    kind, known = schema["cls"], keys_of(schema["cls"])

    def given(data: object, info: Any) -> object:
        if not isinstance(data, Mapping):
            return data
        return {**info.context.defaults.get(kind, {}), **given_in(data, known)}

    return core_schema.with_info_before_validator_function(given, schema)


READER = Reader(
    int=_whole_number,
    float=_number,
    str=lambda _: _TEXT,
    datetime=lambda _: call(_time),
    enum=_choice,
    tuple=_list,
    dataclass=_object,
)
