"""The keys that an object may have in the JSON that people write."""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any

from .errors import ScenarioError, quote, suggest


def given_in(data: Mapping[Any, Any], known: Collection[str]) -> dict[str, Any]:
    """Return an object without its nulls, which count as left out. A mistyped key would go unnoticed, so is refused."""
    for key in data:
        if key not in known:
            shown = quote(key).strip('"')
            raise ScenarioError(shown, f"unknown key; {suggest(shown, known)}")
    return {key: value for key, value in data.items() if value is not None}


def keys_of(*kinds: Any) -> list[str]:
    """Return the JSON keys of some dataclasses, each once."""
    fields = (field for kind in kinds for field in dataclasses.fields(kind))
    return list(dict.fromkeys(field.metadata.get("alias", field.name) for field in fields))
