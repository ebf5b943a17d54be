"""Steering a device's setpoint, and giving its owner's value back when Peakless no longer needs it."""

from ....model.frozen import replace
from ...context import ControlContext
from .actuator import Actuator
from .state import S


def with_setpoint_steered(
    state: S, wanted: float | None, context: ControlContext, *, may_restore: bool, is_urgent: bool
) -> tuple[S, float | None]:
    """Return the next state, and the value to send now, if any. With `wanted` as None, the owner's is restored."""
    setpoint, owners_value = state.setpoint, state.own_setpoint
    if setpoint.on == setpoint.wanted:
        # It shows our value again: the person has undone their change, or it was only a stale reading.
        setpoint = replace(setpoint, override_until=None)

    awaits_room = not state.in_charge and not context.has_room_for_release and state.is_turned_down
    if wanted is None and owners_value is not None and may_restore and not awaits_room:
        is_restored = setpoint.online and setpoint.on == owners_value and setpoint.sent is None
        if is_restored or setpoint.override_until:
            owners_value = None
        else:
            wanted = owners_value

    setpoint, command = setpoint.steered(wanted, context.now, is_urgent=is_urgent)
    if command is not None and owners_value is None:
        owners_value = setpoint.on
    return replace(state, setpoint=setpoint, own_setpoint=owners_value), command


def is_turned_by_hand(before: Actuator[float], after: Actuator[float]) -> bool:
    """Tell whether a setpoint that we are leaving alone has moved, and not because of a late command of ours."""
    return before.wanted is None and before.on is not None and after.on not in before.explained
