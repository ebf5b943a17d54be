"""A quicker `dataclasses.replace`, for the states of which every decision makes dozens of changed copies.

The standard one sets each field anew through the constructor, and takes most of a decision's time that way.
"""

import dataclasses
from functools import cache
from typing import TYPE_CHECKING, Any

__all__ = ["replace"]


def _replace(instance: Any, /, **changes: Any) -> Any:
    kind: Any = type(instance)
    values = instance.__dict__ | changes
    if len(values) != _plain_fields(kind):
        # A name is no field, the instance has cached a property, or its class checks its values.
        return dataclasses.replace(instance, **changes)
    copy = object.__new__(kind)
    object.__setattr__(copy, "__dict__", values)
    return copy


@cache
def _plain_fields(kind: type[Any]) -> int | None:
    """Return how many fields a dataclass has, or None if its constructor does more than set them."""
    return None if hasattr(kind, "__post_init__") else len(dataclasses.fields(kind))


if TYPE_CHECKING:
    # Only for this function does mypy check the names and the types of the changes.
    from dataclasses import replace
else:
    replace = _replace
