"""The two things that a profile adds to Home Assistant's script syntax: placeholders, and three short steps.

A role is a profile's own name for an entity.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from homeassistant.helpers import config_validation as cv
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

type ScriptStep = dict[str, Any]

PLACEHOLDER = re.compile(r"\$(?P<name>[a-z_]\w*)(?:\.(?P<aspect>\w+))?")
DEVICE, ENTRY = "device", "entry"
"""The placeholders that are no role."""
ASPECTS = (None, "device", "state", "own", "number", "watts", "kwh", "min", "max", "max_watts", "count")
SEQUENCES = ("then", "else", "default", "sequence", "parallel")
"""The keys under which a step holds further steps."""
_ONE_EXPRESSION = re.compile(r"\s*\{\{((?:(?!\}\}).)*)\}\}\s*", re.DOTALL)


class ProfileModel(BaseModel):
    """A mistyped key is an error, since it would silently leave out a step or a limit."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class ShortStep(ProfileModel):
    """`set`, `restore` or `press`, each with a role."""

    set: str | None = None
    restore: str | None = None
    press: str | None = None
    to: bool | int | float | str | None = None
    watts: int | float | str | None = None
    always: bool = False

    @property
    def role(self) -> str:
        """The entity that it writes."""
        return self.set or self.restore or self.press or ""

    @property
    def value(self) -> bool | float | str | None:
        """What it sets, in watts or in the entity's own unit."""
        return self.to if self.watts is None else self.watts

    @model_validator(mode="after")
    def _check(self) -> Self:
        if [self.set, self.restore, self.press].count(self.role) != 1:
            raise ValueError("a step has just one of set, restore and press")
        values = [each for each in (self.to, self.watts) if each is not None]
        if len(values) != (1 if self.set else 0):
            raise ValueError(f"the step for {self.role} needs `to` or `watts` if it is a `set`, and neither otherwise")
        if isinstance(self.value, str) and "{" in self.value and expression_of(self.value) is None:
            raise ValueError(f"the value for {self.role} has to be one expression in double braces")
        return self


def expression_of(value: object) -> str | None:
    """Return what stands between the braces of a template; None for a plain value."""
    found = _ONE_EXPRESSION.fullmatch(value) if isinstance(value, str) else None
    return found[1].strip() if found else None


def template(expression: str) -> str:
    """Return the template that gives an expression's value."""
    return f"{{{{ {expression} }}}}"


def short_step(step: ScriptStep) -> ShortStep | None:
    """Return a step as a short one; None if it is one of Home Assistant's."""
    if step.keys() & {"set", "restore", "press"}:
        return ShortStep.model_validate(step)
    return None


def flattened(steps: Any) -> list[ScriptStep]:
    """Return steps as one list. A YAML alias for several steps makes a list within the list."""
    if not isinstance(steps, list):
        return [steps]
    return [step for each in steps for step in flattened(each)]


def every_step(value: Any, *, is_sequence: bool = True) -> Iterator[ScriptStep]:
    """Yield the steps of a sequence, and those within their branches."""
    if isinstance(value, list):
        for item in value:
            yield from every_step(item, is_sequence=is_sequence)
    elif isinstance(value, dict):
        if is_sequence:
            yield value
        for key, item in value.items():
            yield from every_step(item, is_sequence=key in SEQUENCES)


def short_steps(steps: list[ScriptStep]) -> list[ShortStep]:
    """Return the short steps at any depth."""
    return [short for step in every_step(steps) if (short := short_step(step))]


def placeholders(value: Any) -> Iterator[tuple[str, str | None]]:
    """Yield the name and the aspect of each placeholder in a value's texts."""
    if isinstance(value, Mapping):
        yield from placeholders(list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from placeholders(item)
    elif isinstance(value, str):
        yield from ((found["name"], found["aspect"]) for found in PLACEHOLDER.finditer(value))


def roles_read(value: Any) -> set[str]:
    """Return the roles that a value's placeholders name."""
    return {name for name, _ in placeholders(value)} - {DEVICE, ENTRY}


def roles_in(steps: list[ScriptStep]) -> set[str]:
    """Return the roles that steps write or read."""
    return {step.role for step in short_steps(steps)} | roles_read(steps)


def _known_steps(steps: list[ScriptStep]) -> list[ScriptStep]:
    for step in every_step(steps):
        if short_step(step) is None and not step.keys() & cv.ACTIONS_SET:
            raise ValueError(f"{step} is no step of a script")
    return steps


def listed(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _as_text(value: Any) -> Any:
    """Undo YAML's reading of `on`, `off` and numbers, where a state or an expression is meant."""
    if isinstance(value, bool):
        return "on" if value else "off"
    return str(value) if isinstance(value, int | float) else value


type Steps = Annotated[list[dict[str, Any]], BeforeValidator(flattened), AfterValidator(_known_steps)]
type Text = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]
type OneOrMore = Annotated[tuple[Text, ...], BeforeValidator(listed)]
type Release = Annotated[str, Field(pattern=r"^20\d\d\.\d\d?$")]
"""Of Home Assistant, such as "2026.10". As a number, YAML would read that as 2026.1."""
