"""Replacing entity ids wherever they stand in settings and stored files."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

type Renames = Mapping[str, str]
"""New entity ids by old ones."""
# An action such as `button.press` is no entity, even if one has the same name.
_NO_ENTITY = ("action", "service")
# The lookahead also finds the id in `states.sensor.power.state`.
_LIKE_AN_ID = re.compile(r"(?<!\w)(?=(\w+\.\w+))")


def renamed(value: Any, renames: Renames) -> Any:
    """Return settings with entity ids replaced wherever they stand, in actions and templates too."""
    if isinstance(value, Mapping):
        return {
            renamed(key, renames): item if key in _NO_ENTITY else renamed(item, renames) for key, item in value.items()
        }
    if isinstance(value, list):
        return [renamed(item, renames) for item in value]
    if isinstance(value, str) and renames:
        return re.sub(rf"(?<!\w)(?:{'|'.join(map(re.escape, renames))})(?!\w)", lambda old: renames[old[0]], value)
    return value


def ids_in(value: Any) -> Iterator[str]:
    """Yield whatever `renamed` could take for an entity id."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from ids_in([key] if key in _NO_ENTITY else [key, item])
    elif isinstance(value, list):
        for item in value:
            yield from ids_in(item)
    elif isinstance(value, str):
        yield from _LIKE_AN_ID.findall(value)
