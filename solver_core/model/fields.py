"""Reading and writing JSON objects, with errors that name the field and the cause."""

import dataclasses
import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from difflib import get_close_matches
from enum import Enum
from numbers import Real
from typing import Any

Series = tuple[float, ...]

LARGEST = 1e6
"""No number may be larger, which keeps the solver's arithmetic sound."""
NOTHING = 1e-100
"""A number that is smaller counts as 0, since its products would."""
YEARS = range(1970, 2200)


class ScenarioError(ValueError):
    """A scenario that cannot be read."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field = field
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}"


def quote(value: object) -> str:
    """Show a value as its author wrote it, cut to fit in a message and with escapes for what cannot be printed."""
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, Mapping):
        return "an object"
    try:
        text = json.dumps(value[:60] if isinstance(value, str) else value, default=str, ensure_ascii=False)
    except ValueError:
        return "a number with too many digits"
    text = "".join(each if each.isprintable() else json.dumps(each)[1:-1] for each in text[:61])
    return text if len(text) <= 60 else f"{text[:57]}..."


def suggest(word: str, known: Collection[str]) -> str:
    """Point from a mistyped word to the right one."""
    close = get_close_matches(word[:60].strip().lower(), known, n=1)
    return f"did you mean {quote(close[0])}?" if close else f"use one of {listed(known)}"


def listed(words: Collection[str]) -> str:
    """Join words for a message. They may be people's own, so they are escaped and cut."""
    text = ", ".join(quote(word)[1:].removesuffix('"') for word in words)
    return text if len(text) <= 400 else f"{text[:397]}..."


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make an object for `json.loads`, which by itself would silently keep the last value of a key."""
    if len(data := dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise ScenarioError(quote(key).strip('"'), "is given twice in one object")
    return data


def keys_of(cls: type) -> list[str]:
    """Return the JSON keys of a dataclass."""
    return [field.name for field in dataclasses.fields(cls)]


def to_json(value: object) -> Any:
    """Turn dataclasses, tuples and times into JSON values, leaving out fields that have their default."""
    if dataclasses.is_dataclass(value):
        items = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
        return {field.name: to_json(item) for field, item in items if item != field.default}
    if isinstance(value, tuple):
        return [to_json(item) for item in value]
    if isinstance(value, Enum):
        return value.value
    return value.isoformat() if isinstance(value, datetime) else value


class Fields:
    """One JSON object, and where in the scenario it stands. A null counts as left out.

    For errors, `name` is what the whole is called, and `sized_by` is what sets the length of its series.
    """

    def __init__(self, data: object, path: str = "", *, name: str = "scenario", sized_by: str = "import_price") -> None:
        if not isinstance(data, Mapping):
            raise ScenarioError(path or name, f"must be an object, not {quote(data)}")
        self._data: Mapping[Any, object] = data
        self._prefix = f"{path}." if path else ""
        self._sized_by = sized_by

    def __contains__(self, key: str) -> bool:
        return self._data.get(key) is not None

    def error(self, key: str, cause: str) -> ScenarioError:
        """Make the error for one of this object's fields."""
        return ScenarioError(self._prefix + key, cause)

    def allow(self, known: Collection[str]) -> None:
        """Refuse any other key, since a mistyped one would silently change the plan."""
        for key in self._data:
            if key not in known:
                shown = quote(key).strip('"')
                raise self.error(shown, f"unknown key; {suggest(shown, known)}")

    def check_version(self, known: int) -> None:
        """Refuse a file of another version of its format. One that names none has this one."""
        if (version := self.number("version", known)) != known:
            raise self.error("version", f"is {version:g}, but this release reads version {known}")

    def number(self, key: str, default: float | None = None, *, low: float = -LARGEST, high: float = LARGEST) -> float:
        """Read a number, which is required unless it has a default."""
        if default is not None and key not in self:
            return default
        return self._number(key, self._required(key), low, high)

    def optional_number(self, key: str, *, low: float = -LARGEST, high: float = LARGEST) -> float | None:
        """Read a number that may be left out."""
        return self.number(key, low=low, high=high) if key in self else None

    def numbers(self, key: str, most: int, *, low: float = -LARGEST) -> Series:
        """Read a list of at least one number."""
        values = self._list(key, most)
        if not values:
            raise self.error(key, "must have at least one value")
        if all(type(value) in (float, int) and low <= value <= LARGEST for value in values):
            return tuple(float(value) if abs(value) > NOTHING else 0.0 for value in values)
        return tuple(self._number(f"{key}[{index}]", value, low, LARGEST) for index, value in enumerate(values))

    def series(self, key: str, slots: int, default: float | None = None, *, low: float = -LARGEST) -> Series:
        """Read one value a slot, or one number for all slots."""
        values = self._data.get(key)
        if not isinstance(values, list | tuple):
            return (self.number(key, default, low=low),) * slots
        if len(values) != slots:
            raise self.error(key, f"has {len(values)} values, but {self._sized_by} has {slots}")
        return self.numbers(key, slots, low=low)

    def text(self, key: str) -> str:
        """Read a short text."""
        return self._text(key, self._required(key))

    def texts(self, key: str, most: int) -> tuple[str, ...]:
        """Read a list of short texts; empty when left out."""
        values = self._list(key, most) if key in self else ()
        return tuple(self._text(f"{key}[{index}]", value) for index, value in enumerate(values))

    def flag(self, key: str) -> bool:
        """Read true or false; false when left out."""
        value = self._data[key] if key in self else False
        if not isinstance(value, bool):
            raise self.error(key, f"must be true or false, not {quote(value)}")
        return value

    def time(self, key: str) -> datetime:
        """Read an ISO 8601 time with an offset."""
        value = self._required(key)
        try:
            time = datetime.fromisoformat(str(value).strip() if isinstance(value, str | datetime) else "")
        except ValueError:
            raise self.error(key, f"{quote(value)} is not an ISO 8601 time such as 2027-01-15T18:00:00+01:00") from None
        if time.tzinfo is None:
            raise self.error(key, f"{quote(value)} has no offset; add Z for UTC, or one such as +01:00")
        if time.year not in YEARS:
            raise self.error(key, f"must be in the years {YEARS[0]} to {YEARS[-1]}, not {time.year}")
        return time

    def optional_time(self, key: str) -> datetime | None:
        """Read a time that may be left out."""
        return self.time(key) if key in self else None

    def child(self, key: str) -> "Fields":
        """Read a nested object."""
        return Fields(self._required(key), self._prefix + key, sized_by=self._sized_by)

    def children(self, key: str, most: int) -> Iterator["Fields"]:
        """Read a list of objects; empty when left out."""
        for index, item in enumerate(self._list(key, most) if key in self else ()):
            yield Fields(item, f"{self._prefix}{key}[{index}]", sized_by=self._sized_by)

    def _required(self, key: str) -> object:
        if key not in self:
            raise self.error(key, "is required")
        return self._data[key]

    def _list(self, key: str, most: int) -> Collection[Any]:
        values = self._required(key)
        if not isinstance(values, list | tuple):
            raise self.error(key, f"must be a list, not {quote(values)}")
        if len(values) > most:
            raise self.error(key, f"has {len(values)} entries; the limit is {most}")
        return values

    def _text(self, key: str, value: object) -> str:
        if not isinstance(value, str) or not value.strip() or len(value) > 200:
            raise self.error(key, f"must be text of 1 to 200 characters, not {quote(value)}")
        if any("\ud800" <= character <= "\udfff" for character in value):
            raise self.error(key, "has half of a Unicode surrogate pair")
        return value

    def _number(self, key: str, value: Any, low: float, high: float) -> float:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not is_number:
            raise self.error(key, f"must be a number, not {quote(value)}")
        if not low <= value <= high:
            raise self.error(key, f"must be between {low:.10g} and {high:.10g}, not {quote(value)}")
        return float(value) if abs(value) > NOTHING else 0.0
