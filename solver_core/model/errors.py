"""The error for input that cannot be read, and the wording that its messages share."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class ScenarioError(ValueError):
    """A scenario, or other JSON, that cannot be read. `field` is a path such as `jobs[0].deadline`."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field = field
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}" if self.field else self.cause

    def inside(self, path: str) -> "ScenarioError":
        """Return the same error, with the path of the object or list that holds its field put before that."""
        if path and self.field and not self.field.startswith("["):
            path += "."
        return ScenarioError(path + self.field, self.cause)


@contextmanager
def within(path: str) -> Iterator[None]:
    """Put the path of an object before the field of any error that is raised about it."""
    try:
        yield
    except ScenarioError as error:
        raise error.inside(path) from None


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


def one_of(known: Collection[str], word: str) -> str:
    """Return a word if it is among the known ones, or raise a ValueError that suggests one of them."""
    if word not in known:
        raise ValueError(f"{quote(word)} is unknown; {suggest(word, known)}")
    return word
