"""Reading the JSON that people write, such as a scenario, into the dataclasses that declare it."""

import dataclasses
from collections.abc import Collection, Mapping
from typing import Any, TypeVar, cast

from .document_keys import given_in, keys_of
from .errors import ScenarioError, quote, within

T = TypeVar("T")


@dataclasses.dataclass(frozen=True)
class ReadingContext:
    """What the fields of a document need to know of the rest of it."""

    slots: int | None = None
    """The length of each `PerSlot` field. While it is not known, those are skipped."""
    sized_by: str = ""
    """What sets that length, as an error names it."""
    defaults: Mapping[type, Mapping[str, Any]] = dataclasses.field(default_factory=dict)
    """By class, the values for fields that the class requires but that a document may leave out."""


def open_document(data: object, name: str, keys: Collection[str], version: int | None = None) -> dict[str, Any]:
    """Return a document's outermost object, once its version and its keys are known. Errors call the whole `name`."""
    if not isinstance(data, Mapping):
        raise ScenarioError(name, f"must be an object, not {quote(data)}")
    if version is None:
        return given_in(data, keys)
    if (found := read_key(float, data, "version", version)) != version:
        raise ScenarioError("version", f"is {found:g}, but this release reads version {version}")
    return given_in(data, ["version", *keys])


def read(kind: type[T], document: Mapping[str, Any], context: ReadingContext | None = None) -> T:
    """Read a dataclass from those keys of an opened document that are its fields, or raise a `ScenarioError`."""
    return cast(T, _read(kind, {key: document[key] for key in keys_of(kind) if key in document}, context))


def read_key(kind: Any, document: Mapping[str, Any], key: str, default: object = None) -> Any:
    """Read one key that is no dataclass's field, or that others depend on. It is required unless it has a default."""
    if document.get(key) is not None:
        with within(key):
            return _read(kind, document[key])
    if default is None:
        raise ScenarioError(key, "is required")
    return default


def _read(kind: Any, data: object, context: ReadingContext | None = None) -> Any:
    # Loading pydantic takes a fifth as long as all of solver_core, and planning does not need it.
    from .document_rules import READER  # noqa: PLC0415

    return READER.read(kind, data, context or ReadingContext())
