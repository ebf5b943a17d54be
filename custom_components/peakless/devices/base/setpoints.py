"""Number entities that Peakless sets: their range, their steps, and reading back what was sent."""

from homeassistant.components.number import ATTR_MAX, ATTR_MIN, ATTR_STEP
from homeassistant.core import HomeAssistant

from ...common.hardware import Command, as_number, command, number_of

NUMBER_DOMAINS = ["number", "input_number"]


def nearest(hass: HomeAssistant, entity_id: str, value: float) -> float:
    """Return the nearest value that a number entity takes."""
    attributes = state.attributes if (state := hass.states.get(entity_id)) else {}
    low, high, step = (as_number(attributes.get(key)) for key in (ATTR_MIN, ATTR_MAX, ATTR_STEP))
    if step:
        value = round(value / step) * step
    value = round(value, 6)
    if low is None or high is None:
        return value
    return min(max(value, low), high)


def setting(hass: HomeAssistant, entity_id: str, value: float) -> Command:
    """Return the action that sets a number entity."""
    return command(entity_id, "set_value", value=nearest(hass, entity_id, value))


def shown(hass: HomeAssistant, entity_id: str, scale: float, *told: float | None, within: float = 0.0) -> float | None:
    """Return a number entity's value, divided by `scale`.

    It rounds and clamps what it is sent. If it shows what one of the `told` values would become, give or take `within`,
    that value is returned, so that the command counts as obeyed.
    """
    if (value := number_of(hass, entity_id)) is None:
        return None
    tolerance = max(within * scale, 1e-3)
    for each in told:
        if each is not None and abs(nearest(hass, entity_id, each * scale) - value) <= tolerance:
            return each
    return value / scale
