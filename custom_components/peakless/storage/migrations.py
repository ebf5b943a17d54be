"""Brings the files of a released version up to the present formats."""

from typing import Any

RENAMED_IN_STATES = {"relay": "switch", "dial": "setpoint", "own_setting": "own_setpoint"}


def home_from_1_3(data: dict[str, Any]) -> dict[str, Any]:
    """Rename three fields of each device's state, and add the parts that the file did not have.

    A file of the present version stays the same. What is damaged is passed on, so that its reader reports it.
    """
    added: dict[str, Any] = {"meter": {}, "loads": {}}
    states = data.get("appliances")
    if isinstance(states, dict):
        states = {key: _with_fields_renamed(state) for key, state in states.items()}
    return added | data | {"appliances": states}


def _with_fields_renamed(state: object) -> object:
    if not isinstance(state, dict):
        return state
    return {RENAMED_IN_STATES.get(name, name): value for name, value in state.items()}
