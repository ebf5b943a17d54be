"""Reading JSON values into plain dataclasses with pydantic, and saying in plain words what is wrong with them.

Files, hub messages and stored states each allow other numbers, texts and times. So that no dataclass has to repeat
this on every field, each has a `Reader` with one rule a type.
"""

from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Any, NewType

from pydantic import TypeAdapter, ValidationError
from pydantic_core import CoreSchema, ErrorDetails, SchemaValidator, core_schema

from .errors import ScenarioError, quote

Rule = Callable[[Any], CoreSchema]
"""Takes the core schema that pydantic has made for a type, and returns the one to use instead."""
_CONTAINERS = {"dataclass_type": "an object", "dict_type": "an object", "tuple_type": "a list"}


def expect(wanted: str, *schemas: CoreSchema) -> CoreSchema:
    """Return a schema that applies others in turn. Any failure reads "must be `wanted`, not" and the value."""
    return core_schema.custom_error_schema(core_schema.chain_schema([*schemas]), "wanted", custom_error_message=wanted)


def call(function: Callable[[Any], Any]) -> CoreSchema:
    """Return a schema that passes the value through a function, which may refuse it with a ValueError."""
    return core_schema.no_info_plain_validator_function(function)


def require(condition: Callable[[Any], object]) -> CoreSchema:
    """Return a schema, for use in `expect`, that refuses a value for which a condition is false."""

    def checked(value: object) -> object:
        if not condition(value):
            raise ValueError
        return value

    return call(checked)


def bound_of(schema: Any) -> Any:
    """Return the `Bound` with which a type was annotated, or None."""
    return schema.get("metadata", {}).get("bound")


STRING = core_schema.str_schema(strict=True)
AWARE_TIME = core_schema.chain_schema([STRING, call(datetime.fromisoformat), require(lambda time: time.tzinfo)])


class Reader:
    """Reads any type by rules, which are named after the core schemas that they replace, such as `float` or `enum`."""

    def __init__(self, **rules: Rule) -> None:
        self._rules = {"bool": lambda _: expect("true or false", core_schema.bool_schema(strict=True)), **rules}
        self._validator = cache(self._build)

    def read(self, kind: Any, data: object, context: object = None) -> Any:
        """Return a value of a type, or raise a `ScenarioError` for the first fault. The first use builds its schema."""
        try:
            return self._validator(kind).validate_python(data, context=context)
        except ValidationError as error:
            raise _explain(error.errors()[0]) from None

    def _build(self, kind: Any) -> SchemaValidator:
        # pydantic takes no configuration for a dataclass, but does for a new type that stands for one.
        adapter: TypeAdapter[Any] = TypeAdapter(NewType("Whole", kind), config={"arbitrary_types_allowed": True})
        return SchemaValidator(self._with_rules(adapter.core_schema))

    def _rule_for(self, schema: Any) -> Rule | None:
        if schema.get("type") != "is-instance":
            return self._rules.get(schema.get("type"))
        # A class that pydantic does not know goes by its name. Under a frozen clock, that includes `datetime`.
        names = (base.__name__ for base in schema["cls"].__mro__)
        return next((self._rules[name] for name in names if name in self._rules), None)

    def _with_rules(self, node: Any) -> Any:
        """Return a copy of a core schema with the rules applied at every depth."""
        if isinstance(node, list):
            return [self._with_rules(each) for each in node]
        if not isinstance(node, dict):
            return node
        schema = {key: each if key == "default" else self._with_rules(each) for key, each in node.items()}
        if rule := self._rule_for(schema):
            # Other fields of the same type find the schema by its `ref`, so the replacement takes that over.
            reference = {"ref": schema.pop("ref")} if "ref" in schema else {}
            return {**rule(schema), **reference}
        return schema


def _explain(fault: ErrorDetails) -> ScenarioError:
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in fault["loc"]).removeprefix(".")
    raised = fault.get("ctx", {}).get("error")
    if isinstance(raised, ScenarioError):
        return raised.inside(path)
    if fault["type"] == "missing":
        return ScenarioError(path, "is required")
    if fault["type"] == "wanted" or fault["type"] in _CONTAINERS:
        wanted = _CONTAINERS.get(fault["type"], fault["msg"])
        return ScenarioError(path, f"must be {wanted}, not {quote(fault['input'])}")
    return ScenarioError(path, str(raised or fault["msg"]))
