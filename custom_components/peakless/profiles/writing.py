"""Turns a profile's short steps into Home Assistant's own."""

import json

from .bound_entity import BoundEntity
from .syntax import ScriptStep, ShortStep, expression_of, template

FAILURE = "peakless_failure"
"""The key under which a script responds with why it gave up."""
APPEARS_WITHIN_SECONDS = 40
"""How long an entity that comes and goes is waited for. Most integrations poll at least this often."""
SAME_NUMBER = 0.001
"""Numbers that differ by less are the same, but for the rounding of a conversion."""


def script_for(step: ShortStep, entity: BoundEntity, *, is_release: bool) -> list[ScriptStep]:
    """Return the steps that write an entity. The step's placeholders have been filled in."""
    steps = [_call(entity, "press")] if step.press else _setting(step, entity)
    if not entity.role.comes_and_goes:
        return steps
    is_there = f"states('{entity.entity_id}') != 'unavailable'"
    wait = _wait(is_there, APPEARS_WITHIN_SECONDS)
    if is_release:
        # Any part of a release is better than none.
        return [wait, *steps]
    return [wait, {"if": _condition(is_there), "then": steps, "else": _failing(f"{entity.entity_id} is unavailable")}]


def failing_if_absent(entity_ids: list[str]) -> list[ScriptStep]:
    """Return steps that fail while an entity is disabled or deleted. Home Assistant skips that without an error."""
    return [
        {"if": _condition(f"states['{entity_id}'] is none"), "then": _failing(f"{entity_id} is disabled or gone")}
        for entity_id in entity_ids
    ]


def _failing(cause: str) -> list[ScriptStep]:
    """Return steps that end the script as a failure. One that is only aborted looks to its caller like a success."""
    return [{"variables": {"response": {FAILURE: cause}}}, {"stop": cause, "response_variable": "response"}]


def _setting(step: ShortStep, entity: BoundEntity) -> list[ScriptStep]:
    if entity.role.platform == "number":
        value = _number(step, entity)
        shows = f"is_number({entity.filled('state')}) and ({entity.filled('number')} - {value}) | abs < {SAME_NUMBER}"
        write = _call(entity, "set_value", value=template(value))
    else:
        value = _state(step, entity)
        shows = f"states('{entity.entity_id}') == {value}"
        write = _write_state(entity, value)
    steps = [write]
    if entity.role.shows_within:
        # The next step, or the next mode, decides by what the entity shows.
        steps.append(_wait(shows, entity.role.shows_within))
    if step.always:
        return steps
    return [{"if": _condition(f"not ({shows})"), "then": steps}]


def _number(step: ShortStep, entity: BoundEntity) -> str:
    """Return an expression for a number's new value. Only a computed one is rounded: -1 may mean "no limit"."""
    if step.restore:
        return entity.within_range(entity.own)
    computed = expression_of(step.value)
    value = f"({computed or step.value})"
    if step.watts is not None:
        value = f"({value} / {entity.watts_in_unit})"
    if computed and entity.step:
        value = f"((({value} / {entity.step}) | round) * {entity.step}) | round(6)"
    return entity.within_range(value)


def _state(step: ShortStep, entity: BoundEntity) -> str:
    """Return an expression for the new state of a switch, a select or a time."""
    if step.restore:
        return entity.own
    computed = expression_of(step.to)
    if entity.role.platform == "switch":
        return f"('on' if bool({computed or json.dumps(step.to)}) else 'off')"
    return f"(({computed}) | string)" if computed else json.dumps(step.to)


def _write_state(entity: BoundEntity, value: str) -> ScriptStep:
    if entity.role.platform == "switch":
        on, off = _call(entity, "turn_on"), _call(entity, "turn_off")
        return {"if": _condition(f"{value} == 'on'"), "then": [on], "else": [off]}
    if entity.role.platform == "time":
        return _call(entity, "set_value", time=template(value))
    return _call(entity, "select_option", option=template(value))


def _call(entity: BoundEntity, action: str, **data: str) -> ScriptStep:
    target = entity.entity_id
    if entity.role.comes_and_goes:
        # Actions are not begun while an entity that they name outright is unavailable.
        target = template(f"'{target}'")
    return {"action": f"{entity.role.platform}.{action}", "target": {"entity_id": target}, "data": data}


def _condition(expression: str) -> list[ScriptStep]:
    return [{"condition": "template", "value_template": template(expression)}]


def _wait(expression: str, seconds: float) -> ScriptStep:
    return {"wait_template": template(expression), "timeout": {"seconds": seconds}}
