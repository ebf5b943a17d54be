"""The types with which a dataclass declares what its fields may hold when it is read from JSON.

They are annotations only. Constructing a value checks nothing, and importing this does not load pydantic.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

LARGEST = 1e6
"""No number in a file may be larger, which keeps the solver's arithmetic sound."""
YEARS = range(1970, 2200)


class Bound:
    """An annotation that stays with its type in pydantic's schema, where a reader's rule finds it."""

    def __get_pydantic_core_schema__(self, kind: Any, generate: Any) -> Any:
        return {**generate(kind), "metadata": {"bound": self}}


@dataclass(frozen=True)
class Between(Bound):
    """The range of a number, with both ends."""

    low: float = -LARGEST
    high: float = LARGEST


@dataclass(frozen=True)
class Entries(Bound):
    """The length of a list."""

    most: int
    may_be_empty: bool = True


class EachSlot(Bound):
    """A list with one value a slot, or one number for all slots."""


@dataclass(frozen=True)
class From:
    """A field that is written as another type. `convert` turns that into its own, or raises a ValueError."""

    written_as: Any
    convert: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, _kind: Any, generate: Any) -> Any:
        from pydantic_core import core_schema  # noqa: PLC0415

        return core_schema.no_info_after_validator_function(self.convert, generate.generate_schema(self.written_as))


NumberT = TypeVar("NumberT")

Series = tuple[float, ...]
PerSlot = Annotated[tuple[NumberT, ...], EachSlot()]
NonNegative = Annotated[float, Between(low=0)]
