"""Number entities that Peakless sets: their range, their steps, and reading back what was sent."""

from homeassistant.components.number import ATTR_MAX, ATTR_MIN, ATTR_STEP
from homeassistant.core import HomeAssistant

from ...common.hardware import Command, as_number, command, number_of

NUMBER_DOMAINS = ["number", "input_number"]


def nearest(hass: HomeAssistant, entity_id: str, value: float) -> float:
    """Return the nearest value that a number entity takes."""
    attributes = state.attributes if (state := hass.states.get(entity_id)) else {}
    low, high, step = (as_number(attributes.get(key)) for key in (ATTR_MIN, ATTR_MAX, ATTR_STEP))
    value = round(round(value / step) * step if step else value, 6)
    return value if low is None or high is None else min(max(value, low), high)


def setting(hass: HomeAssistant, entity_id: str, value: float) -> Command:
    """Return the action that sets a number entity."""
    return command(entity_id, "set_value", value=nearest(hass, entity_id, value))


def shown(hass: HomeAssistant, entity_id: str, scale: float, *told: float | None, within: float = 0.0) -> float | None:
    """Return a number entity's value over `scale`. What it makes of a value that it was told counts as that."""
    if (value := number_of(hass, entity_id)) is None:
        return None
    alike = (
        each
        for each in told
        if each is not None and abs(nearest(hass, entity_id, each * scale) - value) <= max(within * scale, 1e-3)
    )
    return next(alike, value / scale)
