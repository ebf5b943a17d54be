"""An owner's setting as it is stored: its state and, for a power, its unit, such as "4200 W".

The owner may choose another unit for the entity later, in which the bare number would be a thousand times off.
"""

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT
from homeassistant.core import State
from homeassistant.util.unit_conversion import PowerConverter

from ..common.hardware import as_number


def noted(state: State) -> str:
    """Return what to store of an entity's present state."""
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if unit in PowerConverter.VALID_UNITS:
        return f"{state.state} {unit}"
    return state.state


def as_state(setting: str, unit: str | None) -> str:
    """Return a stored setting as the state that an entity with some unit would show."""
    state, _, noted_unit = setting.partition(" ")
    number = as_number(state)
    if number is None or noted_unit not in PowerConverter.VALID_UNITS:
        return setting
    if unit == noted_unit or unit not in PowerConverter.VALID_UNITS:
        return state
    return str(round(PowerConverter.convert(number, noted_unit, unit), 9))
